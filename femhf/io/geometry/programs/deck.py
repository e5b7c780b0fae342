"""What the readers of input files share.

A reader takes out of the text what it understands. What is left is then searched for anything
that could change the molecule or its Hamiltonian, and that is refused.
"""

import re
from collections.abc import Mapping

from femhf.errors import InputError
from femhf.io.geometry.comments import MULTIPLETS
from femhf.io.geometry.rows import Row, number_or_none, numbered_rows, pick_record
from femhf.io.geometry.zmatrix import add_zmatrix, is_dummy, split_variables, value_of, words
from femhf.molecule.geometry import (
    Atom,
    Geometry,
    check_size,
    periodic_error,
    pick_frame,
    require_symbol,
)
from femhf.molecule.units import spelled_unit

NUMBER = r"([+-]?\d+(?:\.\d*)?)(?![\w.]|,\d)"
_MOST_CHARACTERS = 2_000_000
_FLAGS = re.IGNORECASE | re.MULTILINE

# As the programs spell them. Letters may not adjoin, but digits and underscores may.
_OTHER_PHYSICS = {
    "an external field, which --field gives": (
        r"(?<!force)(?<!force )(e|[dq]|ext|external|electric)?field|efld|perturb_h|finite.?pert"
    ),
    "a solvent": r"scrf|[cd]?-?(ief)?pcm|cosmo\w*|smd|alpb|gbsa|ddx|solvent|solvation|isolv",
    "point charges": r"(point|external).?charges?|extern|external_potentials?|efrag|efp|qm.?mm",
    "a core potential": r"(new)?ecps?|pseudo(potentials?)?|psp\w*",
    "a relativistic Hamiltonian": (
        r"dkh\w*|dkroll|dkho|douglas\w*|[zi]ora|r?x2c\w*|relwfn|relativi\w+|finite.?nuc\w*"
    ),
    "a periodic system": r"periodic|pbc|lattice|crystal|cell|tv",
}
_STATE = (
    r"i?charge?|chrg|mult(ip|iplicity)?|nopen|nelec\w*|nel|spin|units?|bohrs?|[ds]occ|occupations?"
    r"|symmetry.generators?|" + "|".join(MULTIPLETS)
)
_METHODS = (
    r"(?<![a-z0-9-])(?:ro?|u|ri-|df-|dlpno-)?(?:[\w-]*(?:b3lyp|blyp|pbe|tpss|b97|m06|scan(?<=2scan))"
    r"[\w-]*|bp86|svwn\d?|lda|mp[234]|ccsd(?:\(t\))?|casscf|(?<=ro)hf|pm[367]|am1)(?![\w-])"
)


class Deck:
    """An input file's text, with the geometry that has been taken out of it so far."""

    def __init__(self, text: str, comments: str, unit: str | None = "angstrom") -> None:
        if len(text) > _MOST_CHARACTERS:
            raise InputError("it is too long to be the input for one small molecule")
        self.text, self.geometry = text, Geometry(unit=unit)
        self._unit_is_stated = False
        self.take(comments)

    def has(self, pattern: str) -> bool:
        return re.search(pattern, self.text, _FLAGS) is not None

    def take(self, pattern: str) -> list[re.Match[str]]:
        """Every match. The text keeps blanks in its place, so that lines keep their numbers."""
        matches = list(re.finditer(pattern, self.text, _FLAGS))
        self.text = re.sub(pattern, lambda m: re.sub(r"[^\n]", " ", m[0]), self.text, flags=_FLAGS)
        return matches

    def keep_job(self, separator: str, content: str, frame: int | None) -> None:
        """Drop all jobs but the chosen one among those that hold `content`."""
        self.text = text_of(pick_record(self.text, separator, content, frame))

    def doubt_unit(self, why: str, assumed: str | None = None) -> None:
        """Unless the file states its unit, refuse it if its bonds speak against the one assumed."""
        self.geometry.unit, self.geometry.unsettled["unit"] = assumed, why

    def block(self, pattern: str, frame: int | None, what: str) -> re.Match[str]:
        """The chosen one among the blocks of atoms."""
        if not (blocks := self.take(pattern)):
            raise InputError(f"no {what} found")
        return blocks[pick_frame(len(blocks), frame)]

    def take_charge(self, pattern: str) -> None:
        for match in self.take(pattern):
            self.geometry.state("charge", float(match[1]), cite(match))

    def take_unpaired(self, pattern: str) -> None:
        for match in self.take(pattern):
            self.geometry.state("spin", abs(float(match[1])), cite(match))

    def take_multiplicity(self, pattern: str) -> None:
        """The pattern's group holds a number, or a word such as "triplet"."""
        for match in self.take(pattern):
            word = match[1].lower()
            spin = MULTIPLETS.index(word) if word in MULTIPLETS else float(word) - 1
            self.geometry.state("spin", spin, cite(match))

    def take_unit(self, pattern: str) -> None:
        for match in self.take(pattern):
            self.set_unit(match[1], place_of(match))

    def set_unit(self, word: str, place: str) -> None:
        if (unit := spelled_unit(word)) is None:
            raise InputError(f"{place}: unknown unit {word[:20]!r}")
        if self._unit_is_stated and unit != self.geometry.unit:
            raise InputError(f"{place}: the unit {unit} contradicts the one stated before")
        self.geometry.unit, self._unit_is_stated = unit, True
        self.geometry.unsettled.pop("unit", None)

    def refuse(self, pattern: str, what: str) -> None:
        if match := re.search(pattern, self.text, _FLAGS):
            raise InputError(f"{cite(match)} {what}")

    def add_atoms(self, rows: list[Row], variables: Mapping[str, float] | None = None) -> None:
        """Cartesian rows or a Z-matrix, among which variables may be defined."""
        rows, defined = split_variables([row for row in rows if words(row)])
        add_atoms(rows, {**(variables or {}), **defined}, self.geometry)

    def finish(self) -> Geometry:
        for row in numbered_rows(self.text):
            refuse_other_physics(row)
        self.refuse(rf"(?<![\w.-])({_STATE})(?![\w.-])", "may change the molecule, and is not read")
        self.refuse(r"^ *[a-z]{1,2}\d*( +-?\d+\.\d+){3} *$", "is an atom outside the geometry")
        if method := re.search(_METHODS, self.text, _FLAGS):
            self.geometry.notes.append(
                f"only the molecule is taken from the file: --method sets the method, not its "
                f"{method[0]}"
            )
        return self.geometry


def text_of(rows: list[Row]) -> str:
    """Consecutive rows as a text in which they keep their line numbers."""
    above = int(rows[0].place.split()[1]) - 1 if rows else 0
    return "\n" * above + "\n".join(row.text for row in rows)


def place_of(match: re.Match[str], group: int | str = 0) -> str:
    return f"line {_line_of(match, group)}"


def cite(match: re.Match[str]) -> str:
    return f"{place_of(match)}: {' '.join(match[0].split())[:40]!r}"


def rows_of(match: re.Match[str], group: int | str) -> list[Row]:
    """The lines of a group that are not blank; a semicolon ends one too."""
    lines = numbered_rows(match[group], _line_of(match, group))
    return [Row(place, part) for place, line in lines for part in line.split(";") if part.strip()]


def inner_deck(outer: Deck, match: re.Match[str], group: int | str) -> Deck:
    """A block as a deck of its own, which adds to the same geometry."""
    inner = Deck("\n" * (_line_of(match, group) - 1) + match[group], r"(?!)")
    inner.geometry = outer.geometry
    return inner


def remaining_rows(deck: Deck) -> list[Row]:
    return rows_of(deck.take(r"(?s)\A(.*)")[0], 1)


def refuse_other_physics(row: Row) -> None:
    for what, names in _OTHER_PHYSICS.items():
        if found := re.search(rf"(?i)(?<![a-z])({names})(?![a-z])", row.text):
            if "periodic" in what:
                raise periodic_error(row.place, f"delete {found[0]!r} and its cell")
            raise InputError(
                f"{row.place}: {found[0]!r} asks for {what}. That is not taken from a file; "
                "delete it to solve the bare molecule"
            )


def add_atoms(
    rows: list[Row], variables: Mapping[str, float], into: Geometry, angles: str = "degrees"
) -> None:
    """Nothing may follow the coordinates, for it could be a charge or a core potential."""
    check_size(len(rows))
    if rows and len(words(rows[0])) == 1:
        return add_zmatrix(rows, variables, into, angles)
    for row in rows:
        label, *cells = words(row) if len(words(row)) == 4 else row.fields or ["?"]
        if label.lower() == "tv":
            raise periodic_error(row.place, "delete the Tv lines")
        if len(cells) != 3:
            raise InputError(
                f"{row.place}: expected an element and three coordinates, and nothing else, in "
                f"{' '.join(row.text.split())[:80]!r}"
            )
        position = [value_of(cell, variables, row.place) for cell in cells]
        if not is_dummy(label):
            into.atoms.append(Atom(require_symbol(label, row.place), position, row.place))
    return None


def read_charge_line(row: Row) -> tuple[int, int] | None:
    """The charge and the unpaired electrons in a row such as "0 1"."""
    numbers = [number_or_none(word) for word in words(row)]
    match numbers:
        case [float(charge), float(multiplicity)] if charge % 1 == multiplicity % 1 == 0:
            return int(charge), abs(int(multiplicity)) - 1
    return None


def _line_of(match: re.Match[str], group: int | str) -> int:
    start = match.start(group)
    if group == 0:
        start += len(match[0]) - len(match[0].lstrip()) if match[0].strip() else 0
    return 1 + match.string.count("\n", 0, start)
