"""XYZ and extended XYZ files, bare lists of atoms, and inline text."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from femhf.errors import InputError
from femhf.io.geometry.rows import (
    COMMENT,
    Row,
    coordinate,
    is_atom,
    is_integer,
    read_atoms,
    resembles_atom,
)
from femhf.molecule.elements import ATOMIC_NUMBERS
from femhf.molecule.geometry import Geometry, check_size, periodic_error, pick_frame
from femhf.molecule.units import length_unit

_KEY_VALUE = re.compile(r"""\b(\w+)\s*=\s*(?:"+([^"]*)"|'([^']*)'|\[(.*?)\]|([^\s,;]+))""")
# "0 1" as in Psi4 and Gaussian, or "* xyz 0 1" as in ORCA.
_CHARGE_LINE = re.compile(r"\s*(?:\*\s*xyz\s+)?([+-]?[0-9])[\s,]+([1-9])\s*", re.IGNORECASE)
_UNIT_LINE = re.compile(r"\s*units?[\s=:]+(\S+)\s*", re.IGNORECASE)
_COUNT_LINE = re.compile(r"""[\s"]*([0-9]{1,9})(?:\s+atoms?)?[\s",;]*(?:[#!].*)?""", re.IGNORECASE)
_WORDED_STATE = re.compile(
    r"(?<!nuclear )\b(charge|multiplicity)[\s:]+([+-]?[0-9]{1,2})(?![\w+-]|[.,]\d)", re.IGNORECASE
)
# Not a bare "bohr", for a comment such as "H2 at 1.4 bohr" often stands above ångströms.
_WORDED_BOHR = re.compile(
    r"\b(coordinates|geometry|positions)\W+((in|units?)\W+)?(bohrs?|a\.?u)\b|^\s*!.*\bbohrs\b",
    re.IGNORECASE,
)
_MULTIPLICITY_KEYS = ("multiplicity", "mult", "spin_multiplicity", "molecular_multiplicity")


class _Frame(NamedTuple):
    header: list[Row]  # the comment line, or whatever stands above a bare list
    atoms: list[Row]


def read_xyz(text: str, frame: int | None) -> Geometry:
    rows = _rows(text)
    geometry = Geometry()
    start = next((i for i, row in enumerate(rows) if _count(row) is not None or _opens(row)), None)
    if start is None:
        raise InputError("no atoms found; expected lines such as 'H 0 0 0.74'")
    if _count(rows[start]) is None:
        frames = [_bare_frame(rows, start, geometry.notes)]
    else:
        _note_ignored(rows[:start], geometry.notes)
        frames = _counted_frames(rows, start, geometry.notes)
    header, atoms = frames[pick_frame(len(frames), frame)]
    check_size(len(atoms))
    columns = next(filter(None, map(_declared_columns, header)), None)
    read_atoms(atoms, geometry, columns)
    for row in header:
        _read_initial_values(row, atoms, geometry)
        _read_header(row, geometry)
    return geometry


def read_stated(values: Mapping[str, object], place: str, into: Geometry) -> None:
    """Take the charge and spin from the keys of a comment line, or of `Atoms.info`."""

    def first(*keys: str) -> int | None:
        key = next((key for key in keys if key in values), None)
        if key is None:
            return None
        whole = re.sub(r"\.0*$", "", str(values[key]))
        if not is_integer(whole):
            raise InputError(f"{place}: {key}={values[key]} is not a whole number")
        return int(whole)

    if (charge := first("charge", "total_charge", "molecular_charge")) is not None:
        into.charge = charge
    if (multiplicity := first(*_MULTIPLICITY_KEYS)) is not None:
        into.spin = multiplicity - 1
    elif (spin := first("spin", "uhf")) is not None:
        # Some programs mean 2S by "spin" and others 2S + 1. Only one fits the electron count.
        electrons = sum(ATOMIC_NUMBERS.get(atom.symbol, 0) for atom in into.atoms)
        into.spin = spin - (electrons - (into.charge or 0) - spin) % 2 if spin else 0


def read_totals(totals: Mapping[str, float], into: Geometry) -> None:
    """Take the "charge" and "spin" from the sums of ASE's initial values per atom."""
    for name, total in totals.items():
        if abs(total - round(total)) > 0.05:
            into.notes.append(f"the atoms' initial {name} sums to {total:g} and was ignored")
        elif round(total):
            setattr(into, name, abs(round(total)) if name == "spin" else round(total))


def _rows(text: str) -> list[Row]:
    rows: list[Row] = []
    for number, line in enumerate(text.split("\n"), start=1):
        place = f"line {number}"
        pieces = COMMENT.sub("", line).split(";")
        # Semicolons part atoms in inline text, and cells in a spreadsheet's export.
        under_count = number > 1 and _count(rows[-1]) is not None
        if len(pieces) > 1 and not under_count and any(is_atom(Row(place, p)) for p in pieces):
            rows += [Row(f"{place}, entry {i}", piece) for i, piece in enumerate(pieces, start=1)]
        else:
            rows.append(Row(place, line))
    return rows


def _count(row: Row) -> int | None:
    match = _COUNT_LINE.fullmatch(row.text)
    return int(match[1]) if match else None


def _opens(row: Row) -> bool:
    """Whether the list of atoms starts here."""
    return resembles_atom(row) and not _CHARGE_LINE.fullmatch(row.text)


def _is_blank(row: Row) -> bool:
    return row.text.lstrip(' \t,;|"')[:1] in ("", "#", "!")


def _bare_frame(rows: list[Row], start: int, notes: list[str]) -> _Frame:
    """Atoms without a count: every row from the first that resembles an atom to the last."""
    # A file that was cut short may end in a bare symbol.
    end = 1 + max(
        i for i, row in enumerate(rows) if resembles_atom(row) or row.text.strip() in ATOMIC_NUMBERS
    )
    header = rows[:start]
    understood = (_CHARGE_LINE, _UNIT_LINE)
    prose = [row for row in header if not any(line.fullmatch(row.text) for line in understood)]
    _note_ignored(prose + rows[end:], notes)
    units = [row for row in rows[end:] if _UNIT_LINE.fullmatch(row.text)]
    return _Frame(header + units, [row for row in rows[start:end] if not _is_blank(row)])


def _counted_frames(rows: list[Row], start: int, notes: list[str]) -> list[_Frame]:
    filled = [row for row in rows[start:] if not _is_blank(row) or "=" in row.text]
    starts = [0]
    for index, row in enumerate(filled):
        # Right under a count a bare number is a comment, such as the step of a trajectory.
        if index > starts[-1] + 1 and _count(row) is not None:
            starts.append(index)
    spans = zip(starts, [*starts[1:], len(filled)], strict=True)
    return [_counted_frame(filled[begin], filled[begin + 1 : end], notes) for begin, end in spans]


def _counted_frame(counter: Row, body: list[Row], notes: list[str]) -> _Frame:
    count = _count(counter) or 0
    check_size(count)
    next_line = f"line {int(counter.place.split()[1].rstrip(',')) + 1}"
    header: list[Row] = []
    if body and body[0].place == next_line:  # else the comment line is blank
        if not is_atom(body[0]) or _has_columns_of_numbers(body[0], body[1:]):
            header, body = body[:1], body[1:]
        elif sum(map(resembles_atom, body)) == count + 1:
            raise InputError(
                f"{counter.place} counts {count} atoms, and {next_line} is either a comment or "
                "one atom more. Correct the count, or put a blank or worded comment under it"
            )
    while body and not _opens(body[0]) and len(body) > count:
        header, body = [*header, body[0]], body[1:]
        _note_ignored(header[-1:], notes)
    body = [row for row in body if not _is_blank(row)]
    atoms, rest = body[:count], body[count:]
    if count == 0 or len(atoms) < count or any(map(resembles_atom, rest)):
        found = sum(map(resembles_atom, body))
        raise InputError(f"{counter.place} counts {count} atoms, but {found} follow")
    _note_ignored(rest, notes)
    return _Frame(header, atoms)


def _has_columns_of_numbers(comment: Row, atoms: list[Row]) -> bool:
    """A comment such as "1 0.5 -76.0 0.1" above atoms that are labelled by symbols."""
    return comment.fields[0][0].isdigit() and bool(atoms) and atoms[0].text.lstrip()[0].isalpha()


def _note_ignored(rows: list[Row], notes: list[str]) -> None:
    prose = [row for row in rows if not _is_blank(row)]
    if prose:
        more = f", and {len(prose) - 1} more" if len(prose) > 1 else ""
        notes.append(f"text was ignored at {prose[0].place} ({prose[0].text.strip()[:40]!r}){more}")


def _keys(row: Row) -> dict[str, str]:
    return {key.lower(): "".join(value) for key, *value in _KEY_VALUE.findall(row.text)}


def _properties(row: Row) -> dict[str, range]:
    """The columns of each name, from extended XYZ's name:type:width triples."""
    parts = _keys(row).get("properties", "").lower().split(":")
    columns, first = {}, 0
    for name, width in zip(parts[::3], parts[2::3], strict=False):
        columns[name] = range(first, first + (int(width) if is_integer(width) else 1))
        first = columns[name].stop
    return columns


def _declared_columns(row: Row) -> tuple[int, int] | None:
    """The columns of the label and of x."""
    if not (columns := _properties(row)):
        return None
    label = columns.get("species", columns.get("z"))
    if label is None or "pos" not in columns:
        raise InputError(f"{row.place}: Properties must name the columns 'species' and 'pos'")
    return label.start, columns["pos"].start


def _read_initial_values(row: Row, atoms: list[Row], into: Geometry) -> None:
    totals = {}
    for name, key in (("charge", "initial_charges"), ("spin", "initial_magmoms")):
        if len(span := _properties(row).get(key, range(0))) == 1:
            cells = (("".join(atom.fields[span.start : span.stop]), atom.place) for atom in atoms)
            totals[name] = sum(coordinate(*cell) for cell in cells)
    read_totals(totals, into)


def _read_header(row: Row, into: Geometry) -> None:
    keys = _keys(row)
    # In extended XYZ a lattice is periodic unless pbc says otherwise.
    if re.search("[t1]", keys.get("pbc", "T" if "lattice" in keys else "F"), re.IGNORECASE):
        raise periodic_error(row.place, 'set pbc="F F F"')
    worded = {key.lower(): value for key, value in _WORDED_STATE.findall(row.text)}
    into.notes += [f"{row.place} was read as stating {key} {n}" for key, n in worded.items()]
    read_stated(worded | keys, row.place, into)
    if match := _CHARGE_LINE.fullmatch(row.text):
        into.charge, into.spin = int(match[1]), int(match[2]) - 1
        into.notes.append(f"{row.place} was read as charge {match[1]}, multiplicity {match[2]}")
    stated = _UNIT_LINE.fullmatch(row.text)
    unit = (stated[1] if stated else keys.get("units", keys.get("unit", ""))).lower()
    if unit in ("au", "a.u.", "bohr", "bohrs"):
        into.unit = "bohr"
    elif unit.startswith(("ang", "å")):
        into.unit = "angstrom"
    elif _WORDED_BOHR.search(row.text):
        into.unit = "bohr"
        into.notes.append(f"{row.place} was read as stating that the coordinates are in bohr")
    elif stated or unit in ("nm", "pm"):
        into.unit = length_unit(unit)
