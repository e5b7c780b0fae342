"""MRChem input: `$coords` in the `Molecule` section, in bohr unless `world_unit` says otherwise."""

from femhf.io.geometry.programs.deck import NUMBER, Deck, rows_of
from femhf.molecule.geometry import Geometry


def read_mrchem(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"#.*", "bohr")
    deck.add_atoms(
        rows_of(deck.block(r"\$coords\b([^$]*)\$end", frame, "$coords with its $end"), 1)
    )
    deck.take_unit(r"""\bworld_unit\s*=\s*["']?(\w+)""")
    deck.take_charge(rf"\bcharge\s*=\s*{NUMBER}")
    deck.take_multiplicity(rf"\bmultiplicity\s*=\s*{NUMBER}")
    deck.take(
        r"\brelativity\s*=\s*none|\bspin\s*=\s*(true|false)"
    )  # the second is the functional's
    deck.refuse(r"\b(externalfields|environment|nuclear_model)\b", "changes the Hamiltonian")
    return deck.finish()
