"""The elements behind PDB atom names, where CA is a carbon or calcium and HE a hydrogen or helium.

The format tells them apart by the column in which the name starts. Many programs ignore that
rule, so the distances must bear a reading out.
"""

import math
import re
from collections.abc import Sequence

from femhf.errors import InputError
from femhf.molecule.elements import ATOMIC_NUMBERS, COVALENT_RADII
from femhf.molecule.geometry import Atom, require_symbol

# Distances over sums of covalent radii.
_CLASH, _LONGEST_BOND = 0.7, 1.28
_NEVER_SITES = ("Cl", "Br", "Si")  # no naming scheme has a carbon L, a boron R or a sulfur I


def resolve_names(named: Sequence[Atom], known: Sequence[str | None]) -> list[Atom]:
    """`named` holds the four columns of each name, and `known` the elements that are stated."""
    options = [
        [symbol] if symbol else _readings(atom) for atom, symbol in zip(named, known, strict=True)
    ]
    aligned = any(not atom.symbol[0].isalpha() for atom in named)
    atoms = []
    for index, (atom, readings) in enumerate(zip(named, options, strict=True)):
        others = [
            (math.dist(atom.position, other.position), options[i])
            for i, other in enumerate(named)
            if i != index
        ]
        symbol = readings[0] if len(readings) == 1 else _choose(atom, readings, others, aligned)
        atoms.append(atom._replace(symbol=symbol))
    return atoms


def _readings(atom: Atom) -> list[str]:
    """The element of the first letter, then that of the first two."""
    name = atom.symbol
    if name[0] == "H" and " " not in name:  # HG11: too long to start in its proper column
        return ["H"]
    letters = "".join(re.findall("[A-Za-z]{1,2}", name)[:1])
    readings = [s for s in (letters[:1].upper(), letters.capitalize()) if s in ATOMIC_NUMBERS]
    if letters.istitle() and letters in ATOMIC_NUMBERS:
        return [letters]
    return list(dict.fromkeys(readings)) or [require_symbol(letters or name, atom.place)]


def _choose(
    atom: Atom, readings: list[str], others: list[tuple[float, list[str]]], aligned: bool
) -> str:
    def closest(symbol: str) -> float:
        """The shortest contact, with each neighbour read so that it is most like a bond."""
        ratios = (
            min((distance / (_radius(symbol) + _radius(s)) for s in symbols), key=_misfit)
            for distance, symbols in others
        )
        return min(ratios, default=math.inf)

    short, long = readings
    by_column = long if atom.symbol[0].isalpha() else short
    bonded = closest(short) < _LONGEST_BOND
    if closest(long) < _CLASH:
        return short
    if long in _NEVER_SITES or (by_column == long and (aligned or not bonded)):
        return long
    if by_column == short and bonded and _misfit(closest(short)) < _misfit(closest(long)):
        return short
    raise InputError(
        f"{atom.place}: the atom name {atom.symbol.strip()!r} is ambiguous: it may be {short} or "
        f"{long}. Put the element in columns 77 and 78"
    )


def _radius(symbol: str) -> float:
    return COVALENT_RADII[ATOMIC_NUMBERS.get(symbol, 1)]


def _misfit(ratio: float) -> float:
    return abs(math.log(ratio or 1e-9))
