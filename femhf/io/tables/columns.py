"""From a file or a DataFrame, and the names of its columns, to the rows."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from femhf.analysis.rows import Rows
from femhf.analysis.variable import named_variable
from femhf.errors import InputError, unknown_choice
from femhf.io.tables.cells import TextTable, parse_table
from femhf.io.textfile import clean_text, read_text

_VALUE_NAMES = ("energy", "total energy", "total_energy", "etot", "e", "value", "y", "f")
# Columns that say whether a row's calculation succeeded, and the words that they use.
_STATUS_COLUMNS = ("converged", "status", "success")
_YES = re.compile(r"true|t|yes|y|1|1\.0|ok|converged|done|success|finished|wahr|ja|vrai|oui")
_NO = re.compile(r"|false|f|no|n|0|0\.0|falsch|nein|faux|nan|<na>|na|n/a|-")
_FAILURES = ("not", "non", "unconv", "diverg", "fail", "err", "crash", "time", "kill", "abort")


def read_rows(
    path: str | Path,
    x: str | None = None,
    y: str | None = None,
    *,
    converged: str | None = None,
    where: Sequence[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
) -> Rows:
    """`where` holds conditions "COLUMN=VALUE". `decimal` is "." or ",", if it is known."""
    text = read_text(path, encoding)
    try:
        table = parse_table(text, decimal)
        for condition in where:
            table = _selected(table, condition)
        converged = converged or _status_column(table.names)
        status = None if converged is None else _find_column(table.names, converged)
        x_column, y_column = _axes(table, x, y, status)
        rows = Rows(
            x=np.array(table.numbers(x_column)),
            y=np.array(table.numbers(y_column)),
            failed=np.zeros(len(table.lines), bool),
            labels=[f"line {line.number}" for line in table.lines],
            x_name=table.names[x_column],
            y_name=table.names[y_column],
            resolution=table.resolution(y_column),
            notes=table.notes,
        )
        return rows if status is None else _flagged(rows, [c[status] for _, c in table.lines])
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def given_rows(arguments: Sequence[Any], converged: Any) -> Rows:
    """From (x, y), or from (table, the name of x, the name of y)."""
    if len(arguments) == 3 and hasattr(arguments[0], "keys"):
        table, x_name, y_name = arguments
        rows = Rows.of(_column(table, x_name), _column(table, y_name))
        rows = replace(rows, x_name=str(x_name), y_name=str(y_name))
        converged = _status_column(table) if converged is None else converged
        if isinstance(converged, str):
            converged = _column(table, converged)
    elif len(arguments) == 2:
        rows = Rows.of(*arguments)
    else:
        raise InputError('call extrapolate(x, y) or extrapolate(table, x="h", y="energy")')
    return rows if converged is None else _flagged(rows, list(converged))


def _column(table: Any, name: Any) -> Any:
    if not isinstance(name, Hashable):
        raise InputError("with a table, x and y are the names of its columns")
    keys = list(table)
    return table[name if name in keys else keys[_find_column(list(map(str, keys)), str(name))]]


def _status_column(names: Any) -> Any:
    return next((name for name in names if str(name).casefold() in _STATUS_COLUMNS), None)


def _flagged(rows: Rows, flags: Sequence[Any]) -> Rows:
    if len(flags) != len(rows.x):
        raise InputError(f"x has {len(rows.x)} values but converged has {len(flags)}")
    cases = zip(flags, rows.labels, np.isfinite(rows.x) & np.isfinite(rows.y), strict=True)
    failed = [present and not _succeeded(flag, label) for flag, label, present in cases]
    return replace(rows, failed=np.array(failed, bool))


def _succeeded(flag: object, label: str) -> bool:
    word = str(flag).strip().strip(".").casefold()
    if _YES.fullmatch(word):
        return True
    if _NO.fullmatch(word) or word.startswith(_FAILURES):
        return False
    raise InputError(f"{label}: cannot tell whether {flag!r} means converged; write true or false")


def _find_column(names: Sequence[str], wanted: str) -> int:
    """By its exact name, in any letter case, without its unit, or by its number from 1."""
    wanted = clean_text(wanted).strip()
    for form in (str, str.casefold, _stem):
        found = [index for index, name in enumerate(names) if form(name) == form(wanted)]
        if len(found) > 1:
            numbers = " and ".join(str(index + 1) for index in found)
            raise InputError(f"{wanted!r} fits columns {numbers}; give the number of one")
        if found:
            return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise unknown_choice("column", wanted, names)


def _stem(name: str) -> str:
    return re.split(r"[(\[]| /", name.casefold())[0].strip()


def _axes(table: TextTable, x: str | None, y: str | None, status: int | None) -> tuple[int, int]:
    """The columns asked for. One that was not named is taken only if no other could be meant."""
    names = table.names
    x_column = None if x is None else _find_column(names, x)
    y_column = None if y is None else _find_column(names, y)
    free = [
        index
        for index in range(len(names))
        if index not in (x_column, y_column, status)
        and any(re.match(r"[+-]?[.,]?\d", line.cells[index]) for line in table.lines)
    ]

    def take(fitting: list[int], remaining: int, option: str) -> int:
        if len(fitting) != 1 and len(free) != remaining:
            raise InputError(f"choose a column with {option}, from {', '.join(names)}")
        chosen = fitting[0] if len(fitting) == 1 else free[-1]
        free.remove(chosen)
        return chosen

    if y_column is None:
        values = [index for index in free if _stem(names[index]) in _VALUE_NAMES]
        unnamed = [index for index in free if not named_variable(names[index])]
        y_column = take(values or unnamed, 1 + (x_column is None), "--y")
    if x_column is None:
        x_column = take([index for index in free if named_variable(names[index])], 1, "--x")
    if x_column == y_column:
        raise InputError(f"--x and --y both name column {names[x_column]!r}")
    return x_column, y_column


def _selected(table: TextTable, condition: str) -> TextTable:
    name, equals, wanted = (part.strip() for part in condition.partition("="))
    if not equals:
        raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}")
    column = _find_column(table.names, name)
    lines = [line for line in table.lines if _key(line.cells[column]) == _key(wanted)]
    if not lines:
        present = dict.fromkeys(line.cells[column] for line in table.lines)
        raise unknown_choice(f"value of {name}", wanted, list(present)[:20])
    return replace(table, lines=lines)


def _key(cell: str) -> float | str:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return cell.casefold()
