"""MOPAC input: a line of keywords, two of title, and coordinates with a flag after each."""

import re

from femhf.errors import InputError
from femhf.io.geometry.comments import MULTIPLETS
from femhf.io.geometry.programs.deck import NUMBER, Deck, cite
from femhf.io.geometry.rows import Row, is_integer, numbered_rows
from femhf.molecule.geometry import Geometry, pick_frame


def read_mopac(text: str, frame: int | None) -> Geometry:
    pick_frame(1, frame)
    lines = [row for row in numbered_rows(text) if not row.text.startswith("*")]
    # A plus continues the keywords on the next line.
    count = 1 + next((i for i, row in enumerate(lines) if "+" not in row.text.split()), 0)
    for place, line in lines[: count + 2]:
        if re.match(r"\s*[A-Za-z]{1,2}(\s+[+-]?[\d.]+){3}", line):
            raise InputError(f"{place}: a line of keywords and two of title must precede the atoms")
    deck = Deck("\n".join(row.text for row in lines[:count]), r"(?!)")
    rows = [row for row in lines[count + 2 :] if row.text.strip()]
    table = [(row.place, *row.text.split()) for row in rows]
    internal = any(cells[8:9] not in ((), ("0",)) and is_integer(cells[8]) for cells in table)
    deck.add_atoms([_plain(cells, index, internal) for index, cells in enumerate(table)])

    deck.take_charge(rf"\bcharge\s*=\s*{NUMBER}")
    deck.take_multiplicity(rf"\b({'|'.join(MULTIPLETS)})\b")
    for match in deck.take(rf"\bms\s*=\s*{NUMBER}"):
        deck.geometry.state("spin", abs(2 * float(match[1])), cite(match))
    deck.refuse(r"\b(eps\s*=|symmetry|sym\b|open\s*\(|biradical|excited|a0\b)", "is not read")
    return deck.finish()


def _plain(row: tuple[str, ...], index: int, internal: bool) -> Row:
    place, label, *cells = row
    if len(cells) == 3 and not internal:
        return Row(place, " ".join([label, *cells]))
    flags = cells[1:6:2]
    if len(cells) < (9 if internal and index else 6) or not all(map(is_integer, flags)):
        raise InputError(f"{place}: expected an element and three coordinates, each with its flag")
    values = cells[:6:2]
    if internal:
        values = [f"{atom} {x}" for atom, x in zip(cells[6:9], values, strict=False)][:index]
    return Row(place, " ".join([label, *values]))
