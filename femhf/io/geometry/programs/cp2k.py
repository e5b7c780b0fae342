"""CP2K input for an isolated molecule with all its electrons: the `&COORD` section."""

from femhf.io.geometry.programs.deck import NUMBER, Deck, inner_deck, remaining_rows
from femhf.molecule.geometry import Geometry


def read_cp2k(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"[#!].*")
    # A cell is periodic unless it says otherwise.
    deck.take(r"&cell\b[^&]*\bperiodic\s+none[^&]*&end.*|\bperiodic\s+none")
    body = inner_deck(deck, deck.block(r"&coord\b([^&]*)&end", frame, "&COORD section"), 1)
    body.take_unit(r"^[ \t]*unit[ \t]+(\S+)")
    body.refuse(r"\bscaled\b", "gives fractions of the cell; give Cartesian positions")
    deck.add_atoms(remaining_rows(body))
    deck.take_charge(rf"^[ \t]*charge[ \t]+{NUMBER}")
    deck.take_multiplicity(rf"^[ \t]*multip\w*[ \t]+{NUMBER}")
    deck.refuse(r"\bpotential[ \t]+(?!all)\S+", "asks for a core potential; delete it")
    deck.refuse(r"\b(ghost|element|sccs|magnetization)\b|&bs\b|@include", "is not read")
    return deck.finish()
