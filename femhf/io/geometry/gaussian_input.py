"""Gaussian input files: Cartesian coordinates, or a Z-matrix that ASE evaluates.

The sections are found here, because ASE's reader ignores `Units=Bohr`, refuses ghosts, and takes
a row such as "H 0 0 0.74" for a Z-matrix.
"""

import re
from itertools import groupby

from femhf.errors import InputError
from femhf.io.geometry.rows import Row, is_integer, read_atoms
from femhf.molecule.geometry import (
    Atom,
    Geometry,
    check_size,
    periodic_error,
    pick_frame,
    require_symbol,
)

_CHARGE_LINE = re.compile(r"\s*([+-]?\d+)[\s,]+(\d+)([\s,]+[+-]?\d+[\s,]+-?\d+)*\s*")
_VARIABLE = re.compile(r"\s*([A-Za-z]\w*)[\s=,]+([+-]?[\d.]+(?:[eE][+-]?\d+)?)(\s+[FfSs]\b.*)?\s*")
_UNITS = re.compile(r"\bunits?\s*(?:=?\s*\(([^)]*)\)|=\s*(\w+))", re.IGNORECASE)


def read_gaussian_input(text: str, frame: int | None) -> Geometry:
    jobs: list[list[Row]] = [[]]
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip().lower() == "--link1--":
            jobs.append([])
        elif not line.lstrip().startswith(("!", "%")):
            jobs[-1].append(Row(f"line {number}", line.split("!")[0]))
    # A job that takes its geometry from a checkpoint file has none to offer.
    sectioned = [_sections(job) for job in jobs]
    sectioned = [job for job in sectioned if _molecule_section(job) is not None]
    if not sectioned:
        raise InputError("no line of charge and multiplicity with atoms right below it")
    sections = sectioned[pick_frame(len(sectioned), frame)]
    index = _molecule_section(sections) or 0
    charge_line, *rows = sections[index]
    charge, multiplicity = re.split(r"[\s,]+", charge_line.text.strip())[:2]
    route = " ".join(row.text for row in sections[0])
    units = "".join(map("".join, _UNITS.findall(route))).lower()
    unit = "bohr" if re.search("au|bohr", units) else "angstrom"
    geometry = Geometry(unit=unit, charge=int(charge), spin=int(multiplicity) - 1)
    later = [row for section in sections[index + 1 :] for row in section]
    # Nuclear properties, as in C(Iso=13,Fragment=1), do not change the electronic problem.
    rows = [Row(row.place, re.sub(r"\(.*?\)", "", row.text).replace(",", " ")) for row in rows]
    rows = [row for row in rows if row.fields]
    check_size(len(rows))
    if rows and len(rows[0].fields) == 1:
        _read_z_matrix(rows, later, "radians" if "rad" in units else "degrees", geometry)
    else:
        _read_cartesian(rows, later, geometry)
    return geometry


def _sections(rows: list[Row]) -> list[list[Row]]:
    runs = groupby(rows, key=lambda row: bool(row.text.strip()))
    return [list(run) for filled, run in runs if filled]


def _molecule_section(sections: list[list[Row]]) -> int | None:
    for index, (first, *rest) in enumerate(sections):
        if rest and _CHARGE_LINE.fullmatch(first.text):
            return index
    return None


def _is_dummy(row: Row) -> bool:
    """A point that only helps to define others. Gaussian's ghost is Bq."""
    return re.fullmatch(r"[Xx]\d*", row.fields[0]) is not None


def _read_cartesian(rows: list[Row], later: list[Row], into: Geometry) -> None:
    atoms = []
    for row in rows:
        label, *numbers = row.fields
        if label.lower() == "tv":
            raise periodic_error(row.place, "delete the Tv lines")
        if len(numbers) > 3 and is_integer(numbers[0]):  # the flag that freezes an atom
            numbers = numbers[1:]
        if not _is_dummy(row):
            atoms.append(Row(row.place, " ".join([label, *numbers])))
    read_atoms(atoms, into)
    for row in later[:1]:
        if re.fullmatch(r"\s*\w+([\s,]+-?\d+\.\d*){3}\s*", row.text):
            raise InputError(f"{row.place}: an atom after the blank line that ends the molecule")


def _read_z_matrix(rows: list[Row], later: list[Row], angles: str, into: Geometry) -> None:
    from ase.io.zmatrix import parse_zmatrix

    heading = re.compile(r"\s*(variables|constants)", re.IGNORECASE)
    end = next((i for i, row in enumerate(rows) if heading.match(row.text)), len(rows))
    definitions = filter(None, (_VARIABLE.fullmatch(row.text) for row in rows[end:] + later))
    rows = rows[:end]
    numbered = {row.fields[0].lower(): str(i) for i, row in enumerate(rows, start=1)}
    plain = []
    for row in rows:
        if row.fields[7:] not in ([], ["0"]):
            raise InputError(f"{row.place}: a Z-matrix row with two bond angles is not supported")
        fields = [field.lower() for field in row.fields[1:7]]
        fields[::2] = [f if is_integer(f) else numbered.get(f, f) for f in fields[::2]]
        plain.append(" ".join(["X", *fields]))
    try:
        variables = {match[1].lower(): float(match[2]) for match in definitions}
        positions = parse_zmatrix(plain, angle_units=angles, defs=variables).positions.tolist()
    except (ValueError, RuntimeError, IndexError) as error:
        raise InputError(f"the Z-matrix from {rows[0].place} on is faulty: {error}") from error
    into.atoms += [
        Atom(require_symbol(row.fields[0], row.place), position, row.place)
        for row, position in zip(rows, positions, strict=True)
        if not _is_dummy(row)
    ]
