"""Tripos MOL2. The charge is that of the formal charges, or else the partial charges' sum."""

import re
from collections import defaultdict

from femhf.errors import InputError
from femhf.io.geometry.comments import read_comments
from femhf.io.geometry.initial_values import read_charges
from femhf.io.geometry.rows import Row, coordinate, pick_record, read_atoms
from femhf.molecule.elements import ATOMIC_NUMBERS
from femhf.molecule.geometry import Geometry, check_size, periodic_error


def read_mol2(text: str, frame: int | None) -> Geometry:
    sections: dict[str, list[Row]] = defaultdict(list)
    name = "MOLECULE"
    for row in pick_record(text, r"\s*@<TRIPOS>MOLECULE", "@<TRIPOS>ATOM", frame):
        if heading := re.match(r"\s*@<TRIPOS>(\w+)", row.text.upper()):
            name = heading[1]
        elif row.fields or (name == "MOLECULE" and not sections[name]):
            sections[name].append(row)
    for row in sections["CRYSIN"]:
        raise periodic_error(row.place, "delete the CRYSIN section")
    header, rows = sections["MOLECULE"], sections["ATOM"]
    check_size(len(rows))
    if not rows or [row.text.split()[:1] for row in header[1:2]] != [[str(len(rows))]]:
        raise InputError(f"the count under @<TRIPOS>MOLECULE does not match the {len(rows)} atoms")

    geometry, partial = Geometry(unit="angstrom"), []
    for place, line in rows:
        _, _, *cells = [*line.split(), "", ""]
        kind = "".join(cells[3:4])
        element = kind.partition(".")[0]
        # Force fields put their own types here, in which "ca" is a carbon and "HO" a hydrogen.
        if element not in (*ATOMIC_NUMBERS, "LP", "Du"):
            raise InputError(f"{place}: {kind!r} is no SYBYL atom type, such as C.3 or Cl")
        if element in ATOMIC_NUMBERS:
            read_atoms([Row(place, " ".join([element, *cells[:3]]))], geometry)
        partial += [coordinate(cell, place) for cell in cells[6:7] if cell]
    formal = [r for r in sections["UNITY_ATOM_ATTR"] if r.fields[0].lower() == "charge"]
    if formal:
        geometry.charge = round(sum(coordinate(row.fields[-1], row.place) for row in formal))
    read_comments(header[:1], geometry)
    read_charges(partial, rows[0].place, geometry)
    if len(rows) > 2 and 1 not in geometry.numbers:
        geometry.notes.append("there is no hydrogen; MOL2 files often omit it, and none was added")
    return geometry
