"""Psi4 input: a `molecule` block, a `geometry()` call, or the text of either alone."""

import re

from femhf.io.geometry.programs.deck import Deck, inner_deck, remaining_rows
from femhf.io.geometry.programs.fragments import add_fragments
from femhf.io.geometry.rows import Row
from femhf.molecule.geometry import Geometry

_BLOCK = r"""(?:\bmolecule\b[\w ]*\{|\bgeometry\(\s*(?:\"\"\"|'''))([^{}"']*)"""
_CHANGES = r"\.(set_(mol|mult|geom|units|nuclear|ghost|active|var)|extract_|[a-z]\w*\s*=(?!=))\w*"


def read_psi4(text: str, frame: int | None) -> Geometry:
    deck = Deck(text, r"#.*")
    whole_file = deck.has(_BLOCK)
    block = deck.block(_BLOCK if whole_file else r"(?s)\A(.+)", frame, "molecule")
    molecule = inner_deck(deck, block, 1)
    if not whole_file:
        deck.geometry.unit = None
    molecule.take_unit(r"^[ \t]*units?[ \t=]+(\S+)")
    # Psi4 only lowers the symmetry, and never generates atoms from it.
    molecule.take(r"^[ \t]*(symmetry[ \t=]+\w+|no_?com|no_?reorient)[ \t]*$")
    rows = remaining_rows(molecule)
    add_fragments([Row(p, re.sub(r"(?<=\w)@[\d.]+", "", line)) for p, line in rows], deck)
    deck.refuse(_CHANGES, "changes the molecule, and is not read")
    deck.geometry.broken_symmetry = deck.has(r"\bguess_mix\W+(true|on|yes|1)")
    return deck.finish()
