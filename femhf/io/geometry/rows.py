"""One atom per row: a label and three coordinates, however they are separated and spelled."""

import re
from typing import NamedTuple

from femhf.errors import InputError
from femhf.io.textfile import parse_number
from femhf.molecule.elements import ATOMIC_NUMBERS, MASSES
from femhf.molecule.geometry import Atom, Geometry, pick_frame, require_symbol, symbol_of

COMMENT = re.compile(r"[#!].*")
_INTEGER = re.compile(r"[+-]?[0-9]{1,9}")


class Row(NamedTuple):
    place: str
    text: str

    @property
    def fields(self) -> list[str]:
        """Split at blanks, semicolons or bars; at commas only if they are no decimal commas."""
        text = COMMENT.sub("", self.text).strip()
        text = re.sub(r"(?<=\d)(?=-\d+\.\d)", " ", text)  # fixed-width fields that touch
        if '"' in text:  # a spreadsheet quotes the cells that hold its decimal comma
            text = re.sub(r'"([^"]*)"', lambda cell: cell[1].replace(",", "."), text)
        wide = [field for part in re.split(r"[\s;|]+", text) if (field := part.strip(","))]
        if len(wide) >= 4:
            return wide
        narrow = re.findall(r"[^\s;|,]+", text)
        # "H 0,0 0,7" has lost a coordinate, and must not pass for the row "H 0 0 0 7".
        return narrow if len(wide) == 1 or len(narrow) == 4 else wide


def numbered_rows(text: str, first: int = 1) -> list[Row]:
    return [Row(f"line {number}", line) for number, line in enumerate(text.split("\n"), first)]


def pick_record(text: str, separator: str, content: str, frame: int | None) -> list[Row]:
    """One of the records between `separator` lines that hold `content`. Both are patterns."""
    cuts = [match.end() for match in re.finditer(f"(?i)\n{separator}", text)]
    spans = zip([0, *cuts], [*cuts, len(text)], strict=True)
    pattern = re.compile(content, re.IGNORECASE)
    filled = [(start, end) for start, end in spans if pattern.search(text, start, end)]
    if not filled:
        raise InputError("no atoms found")
    start, end = filled[pick_frame(len(filled), frame)]
    rows = numbered_rows(text[start:end], 1 + text.count("\n", 0, start))
    return rows[bool(start) : -1 if end in cuts else None]


def is_integer(field: str) -> bool:
    return _INTEGER.fullmatch(field) is not None


def number_or_none(field: str) -> float | None:
    try:
        return parse_number(field.replace(",", "."))
    except ValueError:
        return None


def resembles_atom(row: Row) -> bool:
    """Whether a row is an atom, even a damaged one. Such a row is never skipped as prose."""
    fields = row.fields
    numeric = [number_or_none(field) is not None for field in fields[1:]]
    if len(fields) >= 4 and (all(numeric[:3]) or (all(numeric[1:4]) and len(fields) > 4)):
        return True
    if len(fields) < 2 or symbol_of(fields[0]) is None:
        return False
    has_digit = [re.search(r"[0-9]|^[+-]?(nan|inf|\*{3})", field.lower()) for field in fields[1:]]
    return 2 * sum(map(bool, has_digit)) > len(has_digit)


def is_atom(row: Row) -> bool:
    try:
        read_atoms([row], Geometry())
    except InputError:
        return False
    return True


def read_atoms(rows: list[Row], into: Geometry, columns: tuple[int, int] | None = None) -> None:
    """Add each row's atom. `columns` are those of the label and of x, where a header names them."""
    table = [row.fields for row in rows]
    label, x = columns or _find_columns(rows, table, into.notes)
    for row, fields in zip(rows, table, strict=True):
        if len(fields) < max(label + 1, x + 3):
            raise InputError(
                f"{row.place}: expected an element and three coordinates, "
                f"found {row.text.strip()[:80]!r}"
            )
        symbol = require_symbol(fields[label], row.place)
        position = [coordinate(field, row.place) for field in fields[x : x + 3]]
        into.atoms.append(Atom(symbol, position, row.place))
        # In files from biochemistry CA is a carbon and HG a hydrogen.
        if re.match(r"[CHNO][A-Z]", fields[label]) and ATOMIC_NUMBERS.get(symbol, 0) > 18:
            into.notes.append(f"{row.place}: {fields[label]!r} was read as the element {symbol}")


def coordinate(field: str, place: str) -> float:
    value = number_or_none(field)
    if value is None:
        raise InputError(f"{place}: the coordinate {field[:40]!r} is not a finite number")
    return value


def _find_columns(rows: list[Row], table: list[list[str]], notes: list[str]) -> tuple[int, int]:
    """The columns of the label and of x, in rows that may hold more than these four."""
    wide = [(row, fields) for row, fields in zip(rows, table, strict=True) if len(fields) > 4]
    if not wide:
        return 0, 1
    if len(wide) == len(table):
        if all(is_integer(fields[0]) and fields[1][0].isalpha() for fields in table):
            notes.append("the first column was taken to number the atoms")
            return 1, 1 + _find_columns(rows, [fields[1:] for fields in table], notes)[1]
        if len(table) > 1 and all(_is_from_log(fields, i) for i, fields in enumerate(table, 1)):
            notes.append("the first two columns were taken for a row number and an atomic number")
            return 1, len(table[0]) - 3
        if all(len(fields) == 5 and _describes_nucleus(fields) for fields in table):
            notes.append("the second column was taken for the nuclear charge or mass")
            return 0, 2
    for row, fields in wide:
        if number_or_none(fields[4]) is None and resembles_atom(
            Row(row.place, " ".join(fields[4:]))
        ):
            raise InputError(f"{row.place}: put each atom on its own line, or ';' between atoms")
    # A number split in two, or a column of flags before x, would shift the coordinates.
    numeric = [(row, fields) for row, fields in wide if number_or_none(fields[4]) is not None]
    if numeric and (
        len({len(fields) for fields in table}) > 1
        or all(is_integer(fields[1]) for fields in table)
        or all(map(_describes_nucleus, table))
        or all(len(fields) > 6 and all(map(is_integer, fields[2:7:2])) for fields in table)
    ):
        raise InputError(
            f"{numeric[0][0].place}: more than three numbers follow the element, and it is not "
            "clear which are x, y and z. Keep only those three"
        )
    for row, fields in numeric:
        if symbol_of(fields[0]) == "@X" and number_or_none(fields[4]):
            raise InputError(f"{row.place}: this looks like a point charge, which femhf lacks")
    notes.append(f"columns after x, y and z were ignored, from {wide[0][0].place} on")
    return 0, 1


def _is_from_log(fields: list[str], number: int) -> bool:
    """Gaussian prints "1 8 0 x y z", and papers copy it with or without the third column."""
    *head, x, y, z = fields
    counted = head[0] == str(number) and len(head) <= 3 and all(map(is_integer, head))
    return counted and symbol_of(head[1]) is not None and not any(map(is_integer, (x, y, z)))


def _describes_nucleus(fields: list[str]) -> bool:
    """GAMESS and its relatives write "O 8.0 x y z", and others "O 15.999 x y z"."""
    number, value = ATOMIC_NUMBERS.get(symbol_of(fields[0]) or ""), number_or_none(fields[1])
    if number is None or value is None:
        return False
    # Isotopes and their averages differ by a percent or two; hydrogen's is near a bond length.
    return value == number or abs(value / MASSES[number] - 1) < (0.02 if number > 1 else 3e-4)
