"""Molcas and OpenMolcas input, with the XYZ file's text under `Coord`."""

from femhf.errors import InputError
from femhf.io.geometry.programs.deck import NUMBER, Deck, place_of, rows_of
from femhf.molecule.geometry import Geometry


def read_molcas(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"^\*.*|//.*|^[ \t]*title\s*=?\s*.*")
    atoms = r"((?:\n[ \t]*\w+(?:[ \t,]+[-+.\d]\S*){2}.*)+)"
    what = "Coord with a count, a comment and atoms below it"
    block = deck.block(rf"\bcoord\s*=?\s*(\d+)[ \t]*\n(.*){atoms}", frame, what)
    rows = rows_of(block, 3)
    if len(rows) != int(block[1]):
        raise InputError(f"{place_of(block, 1)} counts {block[1]} atoms, but {len(rows)} follow")
    deck.add_atoms(rows)
    if "bohr" in block[2].lower() or "a.u." in block[2].lower():
        deck.geometry.unit = "bohr"
    deck.take_charge(rf"\bcharge\s*=?\s*{NUMBER}")
    deck.take_multiplicity(rf"\bspin\s*=?\s*{NUMBER}")
    deck.take_unpaired(rf"\bzspin\s*=?\s*{NUMBER}")
    deck.refuse(r"\b(xfield|rf-input|ffpt|bsse|occupied|nactel)\b", "is not read; delete it")
    return deck.finish()
