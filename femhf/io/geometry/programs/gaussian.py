"""Gaussian input: Cartesian coordinates or a Z-matrix.

Not through ASE, whose reader ignores `Units=Bohr`, refuses ghosts, and takes a row such as
"H 0 0 0.74" for a Z-matrix.
"""

import re
from itertools import groupby

from femhf.errors import InputError
from femhf.io.geometry.programs.deck import Deck, add_atoms, text_of
from femhf.io.geometry.rows import Row, numbered_rows
from femhf.io.geometry.zmatrix import definition, split_variables, words
from femhf.molecule.geometry import Geometry, pick_frame

_CHARGE_LINE = re.compile(r"\s*([+-]?\d+)[\s,]+(\d+)([\s,]+[+-]?\d+[\s,]+-?\d+)*[\s,]*")
_OPTIONS = r"\s*(?:=?\s*\([^)]*\)|=\s*\w+|\s(?:au|bohrs?|ang\w*)\b)"
# Nuclear properties that leave the electrons' problem as it is.
_HARMLESS = r"(?i)(iso|fragment|spin|nmagm|qmom|gfac|pdbname|resname|resnum)\s*="


def read_gaussian(text: str, frame: int | None) -> Geometry:
    jobs: list[list[Row]] = [[]]
    for place, line in numbered_rows(text):
        if line.strip().lower() == "--link1--":
            jobs.append([])
        elif not line.lstrip().startswith(("!", "%")):
            jobs[-1].append(Row(place, line.split("!")[0]))
    # A job that takes its geometry from a checkpoint file has none to offer.
    found = [(job, at) for job in map(_sections, jobs) for at in _molecule_sections(job)[:1]]
    if not found:
        raise InputError("no line of charge and multiplicity with atoms right below it")
    sections, index = found[pick_frame(len(found), frame)]
    geometry, angles = _read_route(sections[0] if index else [])
    charge_line, *rows = sections[index]
    charge, multiplicity, *fragments = map(int, re.findall(r"[+-]?\d+", charge_line.text))
    geometry.charge, geometry.spin = charge, multiplicity - 1
    geometry.broken_symmetry |= any(each < -1 for each in fragments[1::2])
    later = [row for section in sections[index + 1 :] for row in section]
    rows, variables = split_variables([row for row in map(_plain, rows) if words(row)])
    for row in later:
        variables = definition(row) | variables
    add_atoms(rows, variables, geometry, angles)
    for row in later[:1]:
        if re.fullmatch(
            r"\s*\w+([\s,]+-?\d+\.\d*){3}\s*|\s*[A-Za-z]\w*( +\d+ +\d+\.\d*)+\s*", row.text
        ):
            raise InputError(f"{row.place}: an atom after the blank line that ends the molecule")
    return geometry


def _sections(rows: list[Row]) -> list[list[Row]]:
    runs = groupby(rows, key=lambda row: bool(row.text.strip()))
    return [list(run) for filled, run in runs if filled]


def _molecule_sections(sections: list[list[Row]]) -> list[int]:
    return [
        i for i, (top, *rest) in enumerate(sections) if rest and _CHARGE_LINE.fullmatch(top.text)
    ]


def _read_route(route: list[Row]) -> tuple[Geometry, str]:
    """A geometry without atoms, and the unit of angles."""
    deck = Deck(text_of(route), r"\bnmr\s*=\s*\w+")
    units = " ".join(match[0] for match in deck.take(rf"\bunits?{_OPTIONS}")).lower()
    if re.search(r"\bau\b|bohr", units):
        deck.geometry.unit = "bohr"
    deck.geometry.broken_symmetry = deck.has(r"\bguess\b[\s=(]*(\w+[, ]+(?=[^()]*\)))*mix")
    deck.refuse(r"\b(alter|permute)\b", "reorders the orbitals; use --occupation")
    deck.refuse(r"\b(oniom|massage|resc)\b", "changes the Hamiltonian; delete it")
    deck.refuse(r"(?<![\w=(,])charge\b", "adds point charges; delete it for the bare molecule")
    deck.take(rf"\b(td|tda|cis|pop\w*|prop|freq\w*){_OPTIONS}")  # properties, not the ground state
    return deck.finish(), "radians" if "rad" in units else "degrees"


def _plain(row: Row) -> Row:
    """Without nuclear properties, a force field's type, and the flag that freezes the atom."""
    for properties in re.findall(r"\((.*?)\)", row.text):
        for each in properties.split(","):
            if not re.match(_HARMLESS, each.strip()):
                raise InputError(
                    f"{row.place}: {each.strip()[:20]!r} changes the nucleus, and is not read. "
                    "For a ghost, write He-Bq"
                )
    label, *cells = re.sub(r"\(.*?\)", "", row.text).replace(",", " ").split() or [""]
    if cells[-1:] == ["H"] and len(cells) > 3 and "." in cells[-2]:  # ONIOM's highest layer
        cells.pop()
    if len(cells) == 4 and cells[0] in ("0", "-1"):
        cells = cells[1:]
    return Row(row.place, " ".join([re.sub(r"(?i)(?<=[a-z])-(?!bq).*", "", label), *cells]))
