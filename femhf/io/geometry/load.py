"""From whatever names a system to a checked `Molecule`. docs/input.md lists the forms."""

import os
import re
from collections.abc import Callable
from numbers import Real
from pathlib import Path

import numpy as np

from femhf.errors import InputError
from femhf.io.geometry.formats import from_ase, read_molfile, read_pdb, read_turbomole
from femhf.io.geometry.gaussian_input import read_gaussian_input
from femhf.io.geometry.xyz import read_xyz
from femhf.io.textfile import clean_text, read_text
from femhf.molecule.checks import check_electrons, check_positions, unit_warnings
from femhf.molecule.elements import ATOMIC_NUMBERS
from femhf.molecule.geometry import Atom, Geometry, pick_frame
from femhf.molecule.molecule import Molecule
from femhf.molecule.names import read_name, unknown_name
from femhf.molecule.units import LENGTH_IN_BOHR, length_unit

_Reader = Callable[[str, int | None], Geometry]

# A format is known by a line of its content, because files get renamed; else by its suffix.
_FORMATS: tuple[tuple[_Reader, str, tuple[str, ...]], ...] = (
    (read_turbomole, r"[ \t]*\$coord", (".coord", ".tmol")),
    (read_molfile, r"[ \d]{6}.*V[23]000 *$|M  END", (".mol", ".sdf", ".sd")),
    (read_pdb, r"(ATOM  |HETATM)[ \d]{4}\d ", (".pdb", ".ent")),
    (read_gaussian_input, r"[ \t]*#.*\n(.+\n)* *\n(.+\n)+ *\n *[+-]?\d+[ ,]+\d", (".gjf", ".com")),
)
_FOREIGN = (".cif", ".cml", ".cube", ".fchk", ".gen", ".gro", ".json", ".log", ".mol2", ".out")
_SUPPORTED = "This format is not read: convert it to XYZ, MOL, SDF, PDB, Gaussian or Turbomole"
_DOUBLET = "the number of electrons is odd, so a doublet is assumed (--spin 1)"


def load_molecule(
    system: object,
    unit: str = "angstrom",
    charge: int | None = None,
    spin: int | None = None,
    frame: int | None = None,
) -> Molecule:
    """A path, element, ion, built-in name, inline geometry, `ase.Atoms` or `Molecule`.

    `unit` applies where the source has none of its own. `charge` and `spin` (unpaired electrons)
    override the source's. `frame` counts from 1, or from -1 at the end.
    """
    unit = length_unit(unit)
    charge, spin, frame = _whole("charge", charge), _whole("spin", spin), _whole("frame", frame)
    if isinstance(system, str) and (named := _named(system, charge)):
        pick_frame(1, frame)
        if named.spin and spin is None and not charge:
            named.notes.append(f"{system} is taken in its ground state, with --spin {named.spin}")
        return _molecule(named, unit, charge, spin, check_unit=False)
    if isinstance(system, os.PathLike) or (isinstance(system, str) and _is_path(system)):
        path = Path(os.path.expanduser(system))
        text = read_text(path)
        try:
            return _molecule(_read(text, path.suffix.lower(), frame), unit, charge, spin)
        except InputError as error:
            foreign = f". {_SUPPORTED}" if path.suffix.lower() in _FOREIGN else ""
            raise InputError(f"{path}: {error}{foreign}") from error
    if isinstance(system, str):
        if not re.search(r"[\s,;]", system.strip()):
            raise unknown_name(system)
        return _molecule(_read(clean_text(system), "", frame), unit, charge, spin)
    pick_frame(1, frame)
    if isinstance(system, Molecule):
        return _molecule(_from_molecule(system), "bohr", charge, spin, check_unit=False)
    if hasattr(system, "get_chemical_symbols"):
        return _molecule(from_ase(system), "angstrom", charge, spin)
    raise InputError(
        f"a system is a path, a name, inline text or an ase.Atoms, not {type(system).__name__}"
    )


def _whole(name: str, value: object) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}")
    return int(float(value))


def _named(text: str, charge: int | None) -> Geometry | None:
    name = clean_text(text).strip()
    geometry = None if re.search(r"[\s./\\]", name) else read_name(name)
    if geometry is not None:
        if None not in (charge, geometry.charge) and charge != geometry.charge:
            raise InputError(f"{name} has charge {geometry.charge:+d}, but {charge} was given")
        if os.path.isfile(text):
            geometry.notes.append(f"{name} was read as a name; for the file, write ./{name}")
    return geometry


def _is_path(text: str) -> bool:
    """Whether it is a file, or was meant to be one."""
    one_line = "\n" not in text
    return os.path.exists(text) or (one_line and bool(re.search(r"[/\\]|\.[A-Za-z]{2}\w*$", text)))


def _read(text: str, suffix: str, frame: int | None) -> Geometry:
    for reader, marker, _ in _FORMATS:
        # An XYZ file may have any comment, so its own suffix settles the matter.
        if suffix != ".xyz" and re.search(f"(?im)^(?:{marker})", text[:20_000]):
            return reader(text, frame)
    return next((reader for reader, _, names in _FORMATS if suffix in names), read_xyz)(text, frame)


def _from_molecule(molecule: Molecule) -> Geometry:
    nuclei = enumerate(zip(molecule.symbols, molecule.positions, strict=True), start=1)
    atoms = [Atom(symbol, position, f"atom {i}") for i, (symbol, position) in nuclei]
    return Geometry(atoms, "bohr", molecule.charge, molecule.spin, list(molecule.warnings))


def _molecule(
    geometry: Geometry, unit: str, charge: int | None, spin: int | None, check_unit: bool = True
) -> Molecule:
    if not geometry.atoms:
        raise InputError("no atoms found")
    notes = list(geometry.notes)
    symbols = tuple(atom.symbol for atom in geometry.atoms)
    numbers = tuple(ATOMIC_NUMBERS.get(symbol, 0) for symbol in symbols)
    with np.errstate(over="ignore"):
        positions = np.array([atom.position for atom in geometry.atoms], dtype=float)
        positions *= LENGTH_IN_BOHR[geometry.unit or unit]
    check_positions(geometry.atoms, positions)
    if check_unit:
        doubts = unit_warnings(numbers, positions, geometry.unit or unit)
        # The option cannot overrule a source that has its own unit.
        notes += [re.sub(r" \(--unit \w+\)", "", d) for d in doubts] if geometry.unit else doubts
        if (geometry.unit, unit) == ("angstrom", "bohr"):
            notes.append("the source states that it is in ångström, so --unit bohr was not used")

    stated_charge = geometry.charge or 0
    if charge is None:
        charge = stated_charge
    elif charge != stated_charge and geometry.charge:
        notes.append(f"the source states charge {stated_charge:+d}; {charge} was used, as asked")
    if spin is not None or charge != stated_charge:
        notes = [note for note in notes if note != _DOUBLET]
    if spin is None:
        if geometry.spin is not None and charge == stated_charge:
            spin = geometry.spin
        else:
            spin = (sum(numbers) - charge) % 2
            notes += [_DOUBLET] * spin
    check_electrons(numbers, charge, spin)
    return Molecule(symbols, numbers, positions, charge, spin, tuple(notes))
