"""An `ase.Atoms`, with the charge and spin of its `info`, or else of its initial values."""

from typing import Any

from femhf.io.geometry.comments import read_keys
from femhf.io.geometry.initial_values import read_charges, read_moments
from femhf.molecule.geometry import Atom, Geometry, check_size, periodic_error, require_symbol


def from_ase(atoms: Any) -> Geometry:
    if atoms.pbc.any():
        raise periodic_error("pbc", "set atoms.pbc = False")
    check_size(len(atoms))
    geometry = Geometry(unit="angstrom")
    for index, label in enumerate(atoms.get_chemical_symbols()):
        place = f"atom {index + 1}"
        position = atoms.positions[index].tolist()
        geometry.atoms.append(Atom(require_symbol(label, place), position, place))
    if geometry.atoms:
        read_keys(atoms.info, "Atoms.info", geometry)
        read_charges(atoms.get_initial_charges(), "initial_charges", geometry)
        read_moments(atoms.get_initial_magnetic_moments(), "initial_magmoms", geometry)
    return geometry
