"""The molecule file of Dalton and LSDalton, in bohr unless it says `Angstrom`."""

import re

from femhf.errors import InputError
from femhf.io.geometry.programs.deck import NUMBER, Deck, rows_of
from femhf.io.geometry.rows import Row
from femhf.molecule.geometry import Geometry, require_symbol


def read_dalton(text: str, frame: int | None) -> Geometry:
    # The basis and two lines of title stand above the line that counts the atom types.
    deck = Deck(text, r"\A(?:(?!.*\batomtypes\s*=).*\n)*", "bohr")
    rows = rows_of(deck.block(r"^[ \t]*charge\s*=(?!.*atomtypes)[^*]*", frame, "Charge= line"), 0)
    atoms: list[Row] = []
    kinds = 0
    while rows:
        heading, *rows = rows
        kind = re.match(
            r"(?i)\s*charge\s*=\s*([\d.]+)\s+atoms\s*=\s*(\d+)(\s+basis\s*=\s*\S+)?\s*$",
            heading.text,
        )
        if kind is None or len(rows) < int(kind[2]):
            raise InputError(f"{heading.place}: expected 'Charge=8.0 Atoms=1' and so many atoms")
        symbol, count = require_symbol(kind[1], heading.place), int(kind[2])
        for place, line in rows[:count]:
            atoms.append(
                Row(place, re.sub(r"(?i)isotope=\d+", "", re.sub(r"\S+", symbol, line, count=1)))
            )
        rows, kinds = rows[count:], kinds + 1
    deck.add_atoms(atoms)
    if [int(match[1]) for match in deck.take(r"\batomtypes\s*=\s*(\d+)")] != [kinds]:
        raise InputError(f"Atomtypes does not count the {kinds} that follow")
    deck.take_charge(rf"\bcharge\s*=\s*{NUMBER}")
    deck.take_unit(r"\b(angstrom)\b")
    deck.refuse(r"\bgenerators\s*=\s*[1-9]", "generates atoms that are not listed; list them all")
    deck.refuse(r"^\*\*.*", "starts the settings, which are not read; give the molecule file alone")
    return deck.finish()
