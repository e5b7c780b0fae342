"""mmCIF with Cartesian coordinates, such as the PDB's ligands. Crystals are refused.

Not through ASE, whose reader is made for crystals and passes over charges.
"""

import re

from femhf.errors import InputError
from femhf.io.geometry.rows import coordinate
from femhf.molecule.geometry import (
    Atom,
    Geometry,
    check_size,
    periodic_error,
    pick_frame,
    require_symbol,
)

_LOOP = (
    r"(?im)^loop_\s*((?:_(?:atom_site|chem_comp_atom)[._]\S+\s+)+)((?:(?![_#]|loop_|data_).*\n?)*)"
)
_CELL = r"""'.*?'(?=\s|$)|".*?"(?=\s|$)|\S+"""
# A ligand's ideal coordinates, or else the observed ones.
_COORDINATES = ("pdbx_model_cartn_{}_ideal", "model_cartn_{}", "cartn_{}")


def read_cif(text: str, frame: int | None) -> Geometry:
    # A cube of 1 Å is the PDB's way of saying that there is no crystal.
    if cell := re.search(
        r"(?im)^_cell[._]length_a\s+(?![01]\.0*\s|\?)\S|^_atom_site.fract_x", text
    ):
        line = 1 + text.count("\n", 0, cell.start())
        raise periodic_error(f"line {line}", "export that molecule as XYZ")
    loops = [loop for loop in re.finditer(_LOOP, text) if "cartn" in loop[1].lower()]
    if not loops:
        raise InputError("no loop of atoms with Cartesian coordinates found")
    loop = loops[pick_frame(len(loops), frame)]
    names = re.findall(r"_(?:atom_site|chem_comp_atom).(\S+)", loop[1].lower())
    cells = re.findall(_CELL, loop[2])
    check_size(len(cells) // len(names))
    if len(cells) % len(names) or "type_symbol" not in names:
        raise InputError("the loop of atoms is cut short, or has no type_symbol")
    columns = {name: cells[index :: len(names)] for index, name in enumerate(names)}
    for name in ("label_alt_id", "pdbx_pdb_model_num"):
        if len(set(columns.get(name, ())) - {".", "?"}) > 1:
            raise InputError(f"the atoms differ in {name}; keep one model, and one place for each")
    triples = ([columns.get(form.format(axis), ["?"]) for axis in "xyz"] for form in _COORDINATES)
    axes = next((each for each in triples if not any("?" in column for column in each)), None)
    if axes is None:
        raise InputError("some atoms have no coordinates")
    geometry = Geometry(unit="angstrom")
    for index, label in enumerate(columns["type_symbol"]):
        place = f"atom {index + 1}"
        position = [coordinate(column[index], place) for column in axes]
        geometry.atoms.append(Atom(require_symbol(label, place), position, place))
    charges = columns.get("charge", columns.get("pdbx_formal_charge", []))
    geometry.charge = round(sum(coordinate(q, "charge") for q in charges if q not in ".?")) or None
    if len(geometry.atoms) > 2 and 1 not in geometry.numbers:
        geometry.notes.append("there is no hydrogen; CIF files often omit it, and none was added")
    return geometry
