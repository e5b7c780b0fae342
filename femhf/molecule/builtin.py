"""The molecules known by name. docs/input.md lists their sources."""

from math import cos, radians, sin, sqrt
from typing import Any

from femhf.molecule.geometry import Atom, Geometry
from femhf.molecule.units import BOHR_IN_ANGSTROM

_Nuclei = list[tuple[str, float, float, float]]  # in bohr


def _diatomic(first: str, second: str, distance: float) -> _Nuclei:
    return [(first, 0.0, 0.0, -distance / 2), (second, 0.0, 0.0, distance / 2)]


def _methane(bond: float) -> _Nuclei:
    a = bond / sqrt(3)
    corners = [(a, a, a), (a, -a, -a), (-a, a, -a), (-a, -a, a)]
    return [("C", 0.0, 0.0, 0.0), *(("H", *corner) for corner in corners)]


def _bent(centre: str, bond: float, angle: float) -> _Nuclei:
    y, z = bond * sin(radians(angle / 2)), bond * cos(radians(angle / 2))
    return [(centre, 0.0, 0.0, 0.0), ("H", 0.0, y, z), ("H", 0.0, -y, z)]


def _ammonia(bond: float, angle: float) -> _Nuclei:
    y = bond * sin(radians(angle / 2))  # half the distance between two hydrogens
    radius = 2 * y / sqrt(3)
    z = -sqrt(bond**2 - radius**2)
    ring = [(radius, 0.0), (-radius / 2, y), (-radius / 2, -y)]
    return [("N", 0.0, 0.0, 0.0), *(("H", *point, z) for point in ring)]


def _hexagon(symbol: str, radius: float) -> _Nuclei:
    x, y = radius * sqrt(3) / 2, radius / 2
    ring = [(0.0, radius), (x, y), (x, -y), (0.0, -radius), (-x, -y), (-x, y)]
    return [(symbol, *point, 0.0) for point in ring]


_MOLECULES: dict[str, _Nuclei] = {
    # Braun (2014), in his orientations, on which his meshes depend.
    "CH4": _methane(1.0859 / BOHR_IN_ANGSTROM),
    "H2O": _bent("O", 0.9572 / BOHR_IN_ANGSTROM, 104.52),
    "NH3": _ammonia(1.0124 / BOHR_IN_ANGSTROM, 106.67),
    # The Kassel group's finite-element benchmarks.
    "H2": _diatomic("H", "H", 1.4),
    "LiH": _diatomic("Li", "H", 3.015),
    "BH": _diatomic("B", "H", 2.336),
    "N2": _diatomic("N", "N", 2.068),
    "CO": _diatomic("C", "O", 2.13),
    # Where femhf/reference/data/limits.csv has a limit.
    "H2+": _diatomic("H", "H", 2.0),
    "FH": _diatomic("F", "H", 1.7328),
    "HF": _diatomic("H", "F", 1.7328),
    "Li2": _diatomic("Li", "Li", 5.051),
    "LiCl": _diatomic("Li", "Cl", 3.8185),
    "NH": _diatomic("N", "H", 1.958),
    "HCl": _diatomic("H", "Cl", 2.40864493),
    "CO2": [("C", 0.0, 0.0, 0.0), *_diatomic("O", "O", 2 * 2.196050739)],
    "C2H2": _diatomic("C", "C", 2 * 1.136292324) + _diatomic("H", "H", 2 * 3.145260172),
    "C6H6": _hexagon("C", 2.636636607) + _hexagon("H", 4.690980563),
    "H2S": [
        ("S", 0.0, 0.0, 0.194641791),
        ("H", 0.0, 1.817160647, -1.556945356),
        ("H", 0.0, -1.817160647, -1.556945356),
    ],
    "H2O2": [
        ("O", 0.0, 1.393673025, -0.09977754),
        ("O", 0.0, -1.393673025, -0.09977754),
        ("H", 1.547685706, 1.543906246, 0.797464423),
        ("H", -1.547685706, -1.543906246, 0.797464423),
    ],
}
_CHARGES = {"H2+": 1}
_SPINS = {"NH": 2}
_TRIVIAL_NAMES = {"methane": "CH4", "water": "H2O", "ammonia": "NH3", "benzene": "C6H6"}

BUILTIN_NAMES = (*_MOLECULES, *_TRIVIAL_NAMES)


def g2_names() -> list[str]:
    from ase.data import g2

    return list(g2.molecule_names)


def named_molecule(name: str) -> Geometry:
    """The molecule for one of `BUILTIN_NAMES` or `g2_names()`."""
    name = _TRIVIAL_NAMES.get(name, name)
    if name in _MOLECULES:
        atoms = [Atom(symbol, position, name) for symbol, *position in _MOLECULES[name]]
        return Geometry(atoms, "bohr", _CHARGES.get(name), _SPINS.get(name))
    return _g2_molecule(name)


def _g2_molecule(name: str) -> Geometry:
    from ase.data import g2
    from ase.symbols import string2symbols

    entry: Any = g2.data[name]
    nuclei = zip(string2symbols(entry["symbols"]), entry["positions"], strict=True)
    atoms = [Atom(symbol, position, name) for symbol, position in nuclei]
    unpaired = round(sum(entry["magmoms"] or []))
    note = f"{name} is at its MP2/6-31G(d) geometry from the G2/97 set"
    return Geometry(atoms, "angstrom", spin=unpaired if unpaired > 1 else None, notes=[note])
