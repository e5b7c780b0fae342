"""Z-matrices, bare or inside a program's input. ASE places the atoms."""

import re
from collections.abc import Mapping

import numpy as np

from femhf.errors import InputError
from femhf.io.geometry.comments import read_comments
from femhf.io.geometry.rows import COMMENT, Row, is_integer, number_or_none, numbered_rows
from femhf.molecule.geometry import (
    Atom,
    Geometry,
    check_size,
    pick_frame,
    require_symbol,
    symbol_of,
)

_HEADING = r"(?i)\s*(variables|constants|end)\s*:?\s*"
# Gaussian marks a variable that it holds fixed with F.
_DEFINITION = r"\s*([A-Za-z]\w*)[\s=,]+([+-]?[\d.]+(?:[eEdD][+-]?\d+)?)(\s+[FfSs]\b.*)?\s*"
_STRAIGHT = 1e-6  # the sine of an angle that counts as 0° or 180°


def read_zmatrix(text: str, frame: int | None) -> Geometry:
    """Rows of a Z-matrix, with any title above them and their variables below."""
    pick_frame(1, frame)
    lines = numbered_rows(text)
    rows = [Row(p, part) for p, line in lines for part in COMMENT.sub("", line).split(";")]
    rows = [row for row in rows if words(row)]
    if any(re.fullmatch(r"\s*1\s+[A-Za-z]\w?\s*", row.text) for row in rows[:9]):  # numbered rows
        rows = [Row(place, re.sub(r"^\s*\d+\s+(?=[A-Za-z])", "", line)) for place, line in rows]
    start = next((i for i in range(len(rows) - 1) if _opens(*rows[i : i + 2])), None)
    if start is None:
        raise InputError("no Z-matrix found; expected rows such as 'O' and 'H 1 0.96'")
    settings = [row for row in rows[start:] if re.match(r"(?i)\s*(units?|charge|mult)", row.text)]
    matrix, variables = split_variables([row for row in rows[start:] if row not in settings])
    geometry = Geometry()
    add_zmatrix(matrix, variables, geometry)
    if start and is_integer(count := rows[0].text.strip()) and int(count) != len(geometry.atoms):
        raise InputError(f"{rows[0].place} counts {count} atoms, but {len(geometry.atoms)} follow")
    comments = [Row(place, "".join(COMMENT.findall(line))) for place, line in lines]
    for row in read_comments(rows[:start] + settings + comments, geometry):
        if row in settings or re.match(r"\s*[$%&*]|.*[{}]", row.text):
            raise InputError(f"{row.place}: {row.text.strip()[:40]!r} is no part of a Z-matrix")
        if row not in comments:
            geometry.notes.append(f"text was ignored at {row.place} ({row.text.strip()[:40]!r})")
    return geometry


def words(row: Row) -> list[str]:
    """Commas part the words, unless blanks do so too and the commas are decimal."""
    text = row.text.strip()
    if len(text.split()) in (3, 5, 7) and not re.search(r",\D|\D,|\.", text):
        text = text.replace(",", ".")
    return text.replace(",", " ").split()


def definition(row: Row) -> dict[str, float]:
    match = re.fullmatch(_DEFINITION, re.sub(r"^([^,.]*\d),(\d+\s*)$", r"\1.\2", row.text))
    value = number_or_none(match[2]) if match else None
    return {} if match is None or value is None else {match[1].lower(): value}


def split_variables(rows: list[Row]) -> tuple[list[Row], dict[str, float]]:
    """The rows that are atoms, and the values that the others define."""
    atoms: list[Row] = []
    variables: dict[str, float] = {}
    used = {word.lstrip("+-").lower() for row in rows for word in words(row)[1:]}
    for row in rows:
        defined = definition(row)
        # A row that has lost its last number must not pass for a definition.
        if defined and ("=" in row.text or defined.keys() <= used or not symbol_of(words(row)[0])):
            variables |= defined
        elif not re.fullmatch(_HEADING, row.text):
            atoms.append(row)
    return atoms, variables


def is_dummy(label: str) -> bool:
    """A point that only helps to place others. It is no ghost, for it gets no mesh."""
    return re.fullmatch(r"(?i)(xx?|da)\d*", label) is not None


def value_of(word: str, variables: Mapping[str, float], place: str) -> float:
    value = number_or_none(word)
    if value is None and (name := word.lstrip("+-").lower()) in variables:
        value = -variables[name] if word[0] == "-" else variables[name]
    if value is None:
        raise InputError(f"{place}: {word[:40]!r} is no finite number and no defined variable")
    return value


def add_zmatrix(
    rows: list[Row], variables: Mapping[str, float], into: Geometry, angles: str = "degrees"
) -> None:
    from ase.io.zmatrix import parse_zmatrix

    check_size(len(rows))
    labels = [words(row)[0].lower() for row in rows]
    try:
        table = [_resolved(row, labels[:index], variables) for index, row in enumerate(rows)]
    except InputError as error:
        raise InputError(f"the Z-matrix from {rows[0].place} on is faulty: {error}") from error
    plain = [" ".join(["X", *(f"{i + 1} {value!r}" for i, value in pairs)]) for pairs in table]
    with np.errstate(all="ignore"):
        positions = parse_zmatrix(plain, angle_units=angles).positions
    for row, label, pairs, position in zip(rows, labels, table, positions, strict=True):
        if len(pairs) == 3:
            first, second, third = (positions[index] for index, _ in pairs)
            angle = np.radians(pairs[1][1]) if angles == "degrees" else pairs[1][1]
            plane = np.linalg.norm(np.cross(first - second, third - second))
            if plane < _STRAIGHT < abs(np.sin(angle)):
                raise InputError(
                    f"{row.place}: the three atoms that define the dihedral angle lie on a line; "
                    "refer to a dummy atom X beside it"
                )
        if not is_dummy(label):
            symbol = require_symbol(words(row)[0], row.place)
            into.atoms.append(Atom(symbol, position.tolist(), row.place))


def _opens(first: Row, second: Row) -> bool:
    one, two = words(first), words(second)
    return len(one) == 1 and len(two) == 3 and two[1].lower() in ("1", one[0].lower())


def _resolved(
    row: Row, earlier: list[str], variables: Mapping[str, float]
) -> list[tuple[int, float]]:
    """The row's references, counted from 0, each with its distance or angle."""
    cells, expected = words(row)[1:], 2 * min(len(earlier), 3)
    if cells[6:] in (["1"], ["-1"]):
        raise InputError(f"{row.place}: a row with two bond angles is not supported")
    if len(cells) != expected and cells[6:] != ["0"]:
        raise InputError(f"{row.place}: expected {expected} entries after the element")
    pairs: list[tuple[int, float]] = []
    for name, value in zip(cells[:expected:2], cells[1:expected:2], strict=True):
        named = [i for i, label in enumerate(earlier) if label == name.lower()]
        found = [int(name) - 1] if is_integer(name) else named
        if len(found) != 1 or not 0 <= found[0] < len(earlier) or found[0] in dict(pairs):
            raise InputError(f"{row.place}: {name!r} does not name one further atom above it")
        pairs.append((found[0], value_of(value, variables, row.place)))
    if pairs and pairs[0][1] <= 0:
        raise InputError(f"{row.place}: the distance must be positive")
    return pairs
