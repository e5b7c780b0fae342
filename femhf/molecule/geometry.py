"""What every reader returns: atoms as they were written, before units and checks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from femhf.errors import InputError
from femhf.molecule.elements import ATOMIC_NUMBERS, BEYOND_RADON, NAMES, SYMBOLS

# Each distinct nuclear coordinate costs a cluster of elements on its axis, so memory runs out
# long before this. The limit only lets a protein be refused without being read.
MAX_ATOMS = 300
_ROUNDING = 0.05  # of a total that was summed from the atoms' rounded shares

_GHOST = re.compile(
    r"@(\w+)|gh\((\w+)\)|(?:(?:ghost|gh|x)[-_:]?|bq)([a-z]\w*)|(\w+?)(?:-bq|:)", re.IGNORECASE
)
_LABEL = re.compile(r"([a-z]{1,2})(?:\d+[a-z']?|_\w+|\(\d+\))?", re.IGNORECASE | re.ASCII)
_ALIASES = {"D": "H", "T": "H", "X": "@X", "Xx": "@X", "Bq": "@X", "Gh": "@X", "Q": "@X"}
_SPELLED = dict(zip(NAMES[1:], SYMBOLS[1:], strict=True), aluminum="Al", sulphur="S", cesium="Cs")


class Atom(NamedTuple):
    symbol: str  # "He", or "@He" for a ghost
    position: Sequence[float]
    place: str  # where a message should point, such as "line 4"


@dataclass
class Geometry:
    """`unit`, `charge` and `spin` are None unless the source itself states them.

    `unsettled` says why the source leaves its "charge" or "spin" in doubt. The user must then
    give it, or the source is refused. A doubt about the "unit" is left to the bond lengths.
    """

    atoms: list[Atom] = field(default_factory=list)
    unit: str | None = None
    charge: int | None = None
    spin: int | None = None
    notes: list[str] = field(default_factory=list)
    broken_symmetry: bool = False
    unsettled: dict[str, str] = field(default_factory=dict)

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(ATOMIC_NUMBERS.get(atom.symbol, 0) for atom in self.atoms)

    def allows(self, spin: int, charge: int | None = None) -> bool:
        """Whether so many unpaired electrons fit this charge, or else the stated one."""
        electrons = sum(self.numbers) - ((self.charge or 0) if charge is None else charge)
        return 0 <= spin <= electrons and (electrons - spin) % 2 == 0

    def state(self, name: str, value: float, place: str) -> None:
        """Record a "charge" or "spin" that the source states, perhaps for the second time."""
        if not abs(value) < 1e6 or abs(value - round(value)) > _ROUNDING:
            self.unsettled.setdefault(name, f"{place} is not a whole number")
        elif getattr(self, name) not in (None, round(value)):
            self.unsettled.setdefault(name, f"{place} contradicts the {name} stated before")
        else:
            setattr(self, name, round(value))


def symbol_of(label: str) -> str | None:
    """The element, or ghost, behind a label such as "h2", "8", "C_a", "Oxygen" or "Gh(He)"."""
    ghost = _GHOST.fullmatch(label)
    if ghost and (symbol := symbol_of(next(filter(None, ghost.groups())))):
        return "@" + symbol.lstrip("@")
    if number := re.fullmatch(r"([0-9]{1,3})(?:\.0*)?", label):
        return SYMBOLS[int(number[1])] if 0 < int(number[1]) < len(SYMBOLS) else None
    if match := _LABEL.fullmatch(label):
        letters = match[1].capitalize()
        return letters if letters in ATOMIC_NUMBERS else _ALIASES.get(letters)
    return _SPELLED.get(label.lower())


def require_symbol(label: str, place: str) -> str:
    if symbol := symbol_of(label):
        return symbol
    if label.capitalize().rstrip("0123456789") in BEYOND_RADON:
        raise InputError(f"{place}: {label!r} lies beyond radon, the heaviest element supported")
    raise InputError(f"{place}: unknown element {label!r}; give a symbol or a number from H to Rn")


def check_size(atoms: int) -> None:
    if atoms > MAX_ATOMS:
        raise InputError(
            f"{atoms} atoms cannot fit in memory: femhf is for small molecules and reads at most "
            f"{MAX_ATOMS}. Cut out the fragment of interest"
        )


def pick_frame(count: int, frame: int | None) -> int:
    """The index, from 0, of the frame that the user counts from 1, or from -1 at the end."""
    if frame is None and count == 1:
        return 0
    how = f"pick one with --frame N, from 1 to {count}, or --frame -1 for the last"
    if frame is None:
        raise InputError(f"it holds {count} frames; {how}")
    if not 1 <= abs(frame) <= count:
        raise InputError(f"there is no frame {frame}; {how}")
    return frame - 1 if frame > 0 else count + frame


def periodic_error(place: str, remedy: str) -> InputError:
    return InputError(
        f"{place}: the system is periodic, and femhf solves isolated molecules only. "
        f"If it is one molecule, {remedy}"
    )
