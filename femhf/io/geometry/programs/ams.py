"""AMS and ADF input: the `Atoms` block."""

import re

from femhf.io.geometry.programs.deck import NUMBER, Deck, cite, place_of, rows_of
from femhf.io.geometry.rows import Row
from femhf.molecule.geometry import Geometry


def read_ams(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"[#!].*|::.*|^[ \t]*title\b.*")
    block = deck.block(r"^[ \t]*atoms\b(.*)\n((?s:.*?))^[ \t]*end\b", frame, "Atoms block")
    for word in re.findall(r"[\w.-]+", block[1]):
        if not word.lower().startswith("cart"):
            deck.set_unit(word, place_of(block))
    # A row may start with its number, and end in the name of its fragment or region.
    extras = r"(?i)^\s*\d+\.?\s+(?=[a-z])|\s(adf\.)?(f|region|mass)=\S+"
    deck.add_atoms([Row(place, re.sub(extras, "", line)) for place, line in rows_of(block, 2)])
    deck.take_unit(r"^[ \t]*units\s+(?:angle\s+\w+\s+)?length\s+(\w+)")
    for match in deck.take(rf"^[ \t]*charge[ \t]+{NUMBER}(?:[ \t]+{NUMBER})?"):
        deck.geometry.state("charge", float(match[1]), cite(match))
        if match[2]:
            deck.geometry.state("spin", abs(float(match[2])), cite(match))
    deck.take_unpaired(rf"\bspinpolarization[ \t]+{NUMBER}")
    deck.refuse(
        r"\b(electrostaticembedding|irrepoccupations|spinflip|modifystartpotential)", "is not read"
    )
    return deck.finish()
