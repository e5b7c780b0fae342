"""What extended XYZ adds to the comment line: a cell, and the meaning of each column."""

import re

from femhf.errors import InputError
from femhf.io.geometry.initial_values import read_charges, read_moments
from femhf.io.geometry.rows import Row, coordinate, is_integer
from femhf.molecule.geometry import Geometry, periodic_error

_KEYS = (
    r"""(?i)\b(lattice|pbc|properties)\s*=\s*(?:"+([^"]*)"|'([^']*)'|\[(.*?)\]+(?!,)|([^\s,;]+))"""
)


def plain_comment(row: Row) -> Row:
    """The row without the keys of extended XYZ, unless they make the system periodic."""
    keys = _keys(row)
    # A lattice is periodic unless pbc says otherwise.
    if re.search("[tT1]", keys.get("pbc", "T" if "lattice" in keys else "F")):
        raise periodic_error(row.place, 'set pbc="F F F"')
    return Row(row.place, re.sub(_KEYS, "", row.text)) if keys else row


def declared_columns(row: Row) -> tuple[int, int] | None:
    """The columns of the label and of x."""
    if not (columns := _properties(row)):
        return None
    label = columns.get("species", columns.get("z"))
    if label is None or "pos" not in columns:
        raise InputError(f"{row.place}: Properties must name the columns 'species' and 'pos'")
    return label.start, columns["pos"].start


def read_columns(row: Row, atoms: list[Row], into: Geometry) -> None:
    """ASE's initial charges and moments, or else those that a calculation left."""
    columns = _properties(row)
    for reader, names in (
        (read_charges, ("initial_charges", "charges", "charge")),
        (read_moments, ("initial_magmoms", "magmoms")),
    ):
        for span in [columns[name] for name in names if name in columns][:1]:
            cells = [[("".join(a.fields[i : i + 1]), a.place) for i in span] for a in atoms]
            reader([[coordinate(*cell) for cell in atom] for atom in cells], row.place, into)


def _keys(row: Row) -> dict[str, str]:
    found = re.findall(_KEYS, row.text) if "=" in row.text else []
    return {key.lower(): "".join(value) for key, *value in found}


def _properties(row: Row) -> dict[str, range]:
    """The columns of each name, from the name:type:width triples."""
    parts = _keys(row).get("properties", "").lower().split(":")
    columns, first = {}, 0
    for name, width in zip(parts[::3], parts[2::3], strict=False):
        columns[name] = range(first, first + (max(int(width), 1) if is_integer(width) else 1))
        first = columns[name].stop
    return columns
