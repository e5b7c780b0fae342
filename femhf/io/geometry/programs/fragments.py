"""The molecule as Psi4 and Q-Chem write it: fragments between "--", each with charge and spin."""

from itertools import groupby

from femhf.io.geometry.programs.deck import Deck, read_charge_line
from femhf.io.geometry.rows import Row


def add_fragments(rows: list[Row], deck: Deck) -> None:
    """A charge line without atoms is the total. Else the fragments' spins are parallel."""
    runs = groupby(rows, key=lambda row: set(row.text.strip()) == {"-"})
    fragments = [list(run) for is_rule, run in runs if not is_rule]
    states = [read_charge_line(fragment[0]) for fragment in fragments]
    atoms = [fragment[bool(state) :] for fragment, state in zip(fragments, states, strict=True)]
    deck.add_atoms([row for fragment in atoms for row in fragment])
    stated = [state for state in (states if atoms and atoms[0] else states[:1]) if state]
    if stated:
        deck.geometry.charge, deck.geometry.spin = map(sum, zip(*stated, strict=True))
    if stated and len(stated) < len(states) and atoms[0] and not deck.geometry.allows(stated[0][1]):
        deck.geometry.spin = None  # a fragment without a charge line has an odd electron
