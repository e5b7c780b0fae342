"""The fragments of a complex, and the counterpoise correction of its binding energy."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from femhf.errors import InputError
from femhf.molecule.elements import COVALENT_RADII
from femhf.molecule.molecule import Molecule
from femhf.molecule.units import BOHR_IN_ANGSTROM
from femhf.studies.geometry import as_molecule, as_system
from femhf.studies.reactions.reaction import Reaction, Term, nuclei
from femhf.studies.reactions.shapes import positions
from femhf.studies.runs import System

Atoms = list[int]  # counted from 0

_BONDED = 1.25  # times the sum of the covalent radii; the shortest hydrogen bonds have 1.4
_IN_PLACE = 1e-2  # bohr; a file of the fragment may have fewer decimals than that of the complex


def parse_fragments(words: Sequence[str], size: int) -> list[Atoms]:
    """Words such as "1-3" and "4,6-8", which must share out the atoms 1 to `size`."""
    fragments = [_parse_atoms(word, size) for word in words]
    if len(fragments) < 2:
        raise InputError("a complex needs two fragments or more, such as --fragments 1-3 4-6")
    uses = Counter(atom for fragment in fragments for atom in fragment)
    for fault, atoms in {
        "more than once": [atom for atom in range(size) if uses[atom] > 1],
        "in no fragment": [atom for atom in range(size) if uses[atom] == 0],
    }.items():
        if atoms:
            listed = ", ".join(str(atom + 1) for atom in atoms)
            raise InputError(f"the fragments must share out all atoms; named {fault}: {listed}")
    return fragments


def _parse_atoms(word: str, size: int) -> Atoms:
    atoms: Atoms = []
    for part in word.strip(", ").split(","):
        match = re.fullmatch(r"\s*([0-9]{1,9})(?:\s*[-–−]\s*([0-9]{1,9}))?\s*", part)
        if not match:
            raise InputError(f"{word!r} is no fragment; write its atoms as 1-3 or 1,4-5")
        first, last = int(match[1]), int(match[2] or match[1])
        if not 1 <= first <= last <= size:
            raise InputError(f"fragment {word}: the atoms count upwards from 1 to {size}")
        atoms += range(first - 1, last)
    return atoms


def fragment(whole: Molecule, atoms: Atoms, charge: int = 0, spin: int = 0) -> Molecule:
    """Those atoms of the complex, where they stand in it."""
    symbols = tuple(whole.symbols[atom] for atom in atoms)
    numbers = tuple(whole.numbers[atom] for atom in atoms)
    return Molecule(symbols, numbers, whole.positions[atoms], charge, spin)


def _among_ghosts(whole: Molecule, atoms: Atoms, charge: int, spin: int) -> Molecule:
    symbols = tuple(s if i in atoms else f"@{s}" for i, s in enumerate(whole.symbols))
    numbers = tuple(z if i in atoms else 0 for i, z in enumerate(whole.numbers))
    return replace(whole, symbols=symbols, numbers=numbers, charge=charge, spin=spin)


def counterpoise_terms(reaction: Reaction) -> list[Term] | None:
    """The terms of the corrected energy, or None if the reaction is no binding.

    Boys and Bernardi's correction: each fragment, in the shape that it has in the complex, is
    solved in its own basis and in that of the whole complex. So monomers may be relaxed.
    """
    for coefficient, complex_ in reaction.terms:
        others = [(n, system) for n, system in reaction.terms if system is not complex_]
        if any(n * coefficient > 0 or n % coefficient for n, _ in others):
            continue
        parts = [system for n, system in others for _ in range(-n // coefficient)]
        if shares := _share_out(complex_, parts):
            whole, terms = as_molecule(complex_), list(reaction.terms)
            for part, atoms in zip(parts, shares, strict=True):
                name, state = f"{part.name} in {complex_.name}", (part.charge, part.spin)
                alone = as_system(name, fragment(whole, atoms, *state))
                ghosted = as_system(f"{name}, with ghosts", _among_ghosts(whole, atoms, *state))
                terms += [(coefficient, alone), (-coefficient, ghosted)]
            return terms
    return None


def _share_out(complex_: System, parts: list[System]) -> list[Atoms] | None:
    """The atoms of the complex that each part accounts for."""
    is_atomisation = all(len(part.symbols) == 1 and part.spin for part in parts)
    has_ghosts = any(nuclei(each) != each.symbols for each in (complex_, *parts))
    if len(parts) < 2 or is_atomisation or has_ghosts:
        return None
    if sum(part.charge for part in parts) != complex_.charge:
        return None
    for shares in ([_in_place(complex_, part) for part in parts], _by_bonds(complex_, parts)):
        if sorted(atom for atoms in shares for atom in atoms) == list(range(len(complex_.symbols))):
            return shares if all(shares) else None
    return None


def _in_place(complex_: System, part: System) -> Atoms:
    same = cdist(positions(part), positions(complex_)) < _IN_PLACE
    same &= np.equal.outer(part.symbols, complex_.symbols)
    return [int(atom) for atom in same.argmax(axis=1)] if same.any(axis=1).all() else []


def _by_bonds(complex_: System, parts: list[System]) -> list[Atoms]:
    """For parts that were moved or relaxed: the complex's molecules, matched by their formulas."""
    if len({(*sorted(p.symbols), p.charge, p.spin) for p in parts}) > len(
        {tuple(sorted(p.symbols)) for p in parts}
    ):
        return []  # in (H2O)2+, bonds do not tell which is the ion
    whole = as_molecule(complex_)
    # An ion such as Na+ sits within its covalent radius of what it binds.
    in_molecules = {symbol for part in parts if len(part.symbols) > 1 for symbol in part.symbols}
    radii = [
        COVALENT_RADII[number] if symbol in in_molecules else -np.inf
        for symbol, number in zip(whole.symbols, whole.numbers, strict=True)
    ]
    distances = cdist(whole.positions, whole.positions) * BOHR_IN_ANGSTROM
    count, labels = connected_components(distances < _BONDED * np.add.outer(radii, radii))
    groups = [[int(atom) for atom in np.flatnonzero(labels == label)] for label in range(count)]
    shares = []
    for part in parts:
        formula = sorted(part.symbols)
        alike = [g for g in groups if sorted(whole.symbols[atom] for atom in g) == formula]
        shares.append(next((group for group in alike if group not in shares), []))
    return shares
