"""The studies that repeat Braun (2014), and which of them gives each of its figures and tables."""

from typing import NamedTuple


class Item(NamedTuple):
    kind: str
    part: str = ""  # of that study, if the item needs no more

    @property
    def needs(self) -> str:
        return f"a study of the kind {self.kind}" + (f", with {self.part}" if self.part else "")


ITEMS = {
    "figure_1": Item("braun_mesh"),
    "figure_2": Item("braun_atoms", "He"),
    "figure_3": Item("braun_atoms", "Be"),
    "figure_4": Item("braun_stretch", "elements"),
    "figure_5": Item("braun_stretch", "cc-pVDZ"),
    "figure_6": Item("braun_cost", "p4"),
    "figure_7": Item("braun_cost", "p3"),
    "table_1": Item("braun_atoms"),
    "table_2": Item("braun_molecules"),
    "table_3": Item("braun_cost"),
}
