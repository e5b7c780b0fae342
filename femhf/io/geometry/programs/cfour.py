"""CFOUR's ZMAT: a title, the atoms, any variables, and then the keywords."""

from femhf.io.geometry.programs.deck import NUMBER, Deck, rows_of
from femhf.io.geometry.rows import Row
from femhf.molecule.geometry import Geometry


def read_cfour(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"#.*")
    deck.refuse(r"\A\s*\w\w?( +-?\d+\.\d*){3} *$", "stands in the place of the title")
    block = deck.block(
        r"\A\s*.*\n((?s:.*?))^[ \t]*\*(?:cfour|aces2|craps)", frame, "title and atoms"
    )
    # A star marks a variable that is to be optimised.
    deck.add_atoms([Row(place, line.replace("*", "")) for place, line in rows_of(block, 1)])
    deck.take_charge(r"\bcharge\s*=\s*([+-]?\d+)")
    deck.take_multiplicity(r"\bmult\w*\s*=\s*(\d+)")
    deck.take_unit(r"\bunits?\s*=\s*(\w+)")
    deck.refuse(rf"\b[xyz]field\s*=\s*{NUMBER}", "asks for a field, which --field gives")
    return deck.finish()
