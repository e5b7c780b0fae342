"""Molpro input: `geometry={…}` as XYZ, as Cartesian rows or as a Z-matrix."""

import re

from femhf.errors import InputError
from femhf.io.geometry.programs.deck import NUMBER, Deck, cite, inner_deck, remaining_rows
from femhf.io.geometry.rows import Row
from femhf.io.geometry.zmatrix import words
from femhf.molecule.geometry import Geometry

_START = r"(?:^|(?<=[;{]))[ \t]*"
_SYMMETRY = r"nosym|noorient|symmetry\b[^;\n}]*|orient\b[^;\n}]*"


def read_molpro(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"!.*|^[ \t]*\*\*\*.*")
    deck.doubt_unit("it says neither angstrom nor bohr, and Molpro's versions differ")
    block = deck.block(r"\bgeom(?:etry)?\s*=\s*\{([^}]*)\}", frame, "geometry={…}")
    body = inner_deck(deck, block, 1)
    counted = body.take(r"\A\s*(\d+)[ \t]*\n.*")
    if counted:
        deck.geometry.unit, deck.geometry.unsettled = "angstrom", {}
    for part in (deck, body):
        part.take(rf"{_START}({_SYMMETRY})")
        part.take_unit(rf"{_START}(angstrom|ang|bohr)\b(?![ \t]*=)")
    # "O,,x,y,z" and "O,0,x,y,z" are Cartesian rows of a Z-matrix.
    cartesian = r"^(\s*\w+)\s*,\s*0?\s*,(?=([^,]*,){2}[^,]*$)"
    rows = [Row(place, re.sub(cartesian, r"\1,", line)) for place, line in remaining_rows(body)]
    used = {word.lstrip("+-").lower() for row in rows for word in words(row)[1:]}
    variables = {}
    for name in filter(str.isidentifier, used):
        for match in deck.take(rf"{_START}{name}\s*=\s*{NUMBER}[ \t,]*(ang\w*|bohr|deg\w*)?"):
            variables[name] = float(match[1])
            if match[2] and not match[2].lower().startswith("deg"):
                if any(re.fullmatch(r"[\d.]+", "".join(words(row)[2:3])) for row in rows):
                    raise InputError(f"{cite(match)} has a unit that other distances lack")
                deck.set_unit(match[2], cite(match))
    deck.add_atoms(rows, variables)
    atoms = deck.geometry.atoms
    if counted and int(counted[0][1]) != len(rows):
        raise InputError(f"the geometry counts {counted[0][1]} atoms, but {len(rows)} follow")
    for match in deck.take(r"\bdummy((?:[ \t]*,[ \t]*\d+)+)[ \t]*$"):
        for index in (int(number) - 1 for number in re.findall(r"\d+", match[1])):
            if not 0 <= index < len(atoms) == len(rows):
                raise InputError(f"{cite(match)} does not name an atom for certain")
            atoms[index] = atoms[index]._replace(symbol="@" + atoms[index].symbol.lstrip("@"))
    _read_state(deck)
    deck.refuse(r"\b(dummy|occ|closed|open|dip\+?|quad)[ \t]*,.*", "changes the state or the field")
    return deck.finish()


def _read_state(deck: Deck) -> None:
    geometry = deck.geometry
    deck.take_charge(r"\bcharge\s*=\s*([+-]?\d+\.?\d*)")
    deck.take_unpaired(r"\bspin\s*=\s*(\d+\.?\d*)")
    for match in deck.take(r"\b(?:nelec\s*=|wf\s*,)\s*(\d+)(?:\s*,\s*(\d*)(?:\s*,\s*(\d+))?)?"):
        geometry.state("charge", sum(geometry.numbers) - int(match[1]), cite(match))
        if match[3]:
            geometry.state("spin", int(match[3]), cite(match))
        if match[2] and match[2] != "1":
            geometry.notes.append(f"{cite(match)}: the state's symmetry is not imposed")
