"""A PySCF script whose atoms, unit, charge and spin are written out. It is never run."""

from femhf.io.geometry.programs.deck import Deck, rows_of
from femhf.molecule.geometry import Geometry

_ENDS = r"(?=[ \t]*(?:[,);]|$))"  # so that the value is no part of an expression


def read_pyscf(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"#.*")
    atoms = rf"""\batom\s*=\s*(\"\"\"|'''|"|')([^"']*)\1{_ENDS}"""
    deck.add_atoms(rows_of(deck.block(atoms, frame, "atom= with the atoms in quotes"), 2))
    deck.take(r"\.(?!M\b|Mole\b|build\b|set_geom_)\w+\([^()]*\bunit\s*=[^()]*\)")  # of a dipole
    deck.take_charge(rf"\bcharge\s*=\s*([+-]?\d+){_ENDS}")
    deck.take_unpaired(rf"\bspin\s*=\s*([+-]?\d+){_ENDS}")
    deck.take_unit(rf"""\bunit\s*=\s*["']([\w.]+)["']{_ENDS}""")
    changes = r"\.(charge|spin|unit|nelec\w*|atom|set_geom_|get_hcore|irrep_nelec)\b|\bnucmod|sfx2c"
    deck.refuse(changes, "may change the molecule, and is not read")
    return deck.finish()
