"""NWChem and MADNESS input. They look alike, but one is in ångström and the other in bohr."""

import re

from femhf.errors import InputError
from femhf.io.geometry.comments import MULTIPLETS
from femhf.io.geometry.programs.deck import NUMBER, Deck, inner_deck, place_of, remaining_rows
from femhf.io.geometry.programs.point_group import require_all_atoms
from femhf.molecule.geometry import Geometry
from femhf.molecule.units import spelled_unit

_START = r"(?:^|(?<=;))[ \t]*"
_END = rf"{_START}end\b"
_GEOMETRY = (
    rf"{_START}(?:geometry|molecule)\b([^;\n]*)"
    rf"((?:(?!{_END})(?:\bz(?:matrix|mat|mt|coord)\b(?s:.*?){_END}|(?s:.)))*+){_END}"
)
_ONLY_NWCHEM = r"task|start|basis|title|echo|geometry[ \t]+\w|symmetry|zmat"
_ONLY_MADNESS = r"dft|eprec|molecule|no_orient"


def read_nwchem(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"#.*")
    if not deck.has(rf"{_START}({_ONLY_NWCHEM})"):
        madness = deck.has(rf"{_START}({_ONLY_MADNESS})\b")
        why = "it has no `units`, and NWChem assumes ångström but MADNESS bohr"
        deck.doubt_unit(why, "bohr" if madness else None)
    deck.take(rf"{_START}(title|start|restart|\w+_dir)\b.*")
    block = deck.block(_GEOMETRY, frame, "geometry block with its end")
    for match in re.finditer(r"(?i)\bunits\s+(\S+)|\b(\w\w+)", block[1]):
        if match[1] or spelled_unit(match[2]):
            deck.set_unit(match[1] or match[2], place_of(block))
    body = inner_deck(deck, block, 2)
    body.refuse(r"\bsystem\s+\w+", "makes the system periodic, and femhf solves molecules only")
    body.refuse(rf"{_START}load\b.*", "keeps the atoms in another file; give that one")
    body.take_unit(rf"{_START}units[ \t]+(\S+)")
    groups = body.take(rf"{_START}symmetry[ \t]+(?:group[ \t]+)?(\w+)[^;\n]*")
    body.take(rf"\bzcoord\b(?s:.*?){_END}|{_START}(zmatrix|zmat|zmt|no_orient|eprec)\b[^;\n]*")
    body.take(r"\bmass[ \t]+[\d.]+")
    rows = remaining_rows(body)
    deck.add_atoms(rows)
    # A Z-matrix lists every atom.
    for group in groups if rows and len(rows[0].fields) > 1 else ():
        require_all_atoms(group[1], place_of(group), deck.geometry)
    if not deck.geometry.atoms:
        raise InputError(f"{place_of(block)}: no atoms follow")

    deck.take_charge(rf"{_START}charge[ \t]+{NUMBER}")
    deck.take_multiplicity(rf"\bmult[ \t]+{NUMBER}")
    deck.take(rf"{_START}tddft\b(?s:.*?){_END}")  # its triplets are excited states
    deck.take_multiplicity(rf"\b({'|'.join(MULTIPLETS)})\b")
    deck.take_unpaired(rf"\bnopen[ \t]+{NUMBER}")
    deck.refuse(rf"{_START}bq\b", "adds point charges; delete it for the bare molecule")
    deck.refuse(r"\bswap\b", "picks a state; use --occupation")
    return deck.finish()
