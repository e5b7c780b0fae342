"""From a file and the names of its columns to the rows that are extrapolated."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from femhf.analysis.rows import STATUS_COLUMNS, Rows
from femhf.analysis.table import Table, parse_table
from femhf.analysis.variable import named_variable
from femhf.errors import InputError, unknown_choice
from femhf.io.textfile import clean_text, read_text

_VALUE_NAMES = ("energy", "total energy", "total_energy", "etot", "e", "value", "y", "f")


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
        if converged is None:
            converged = next((n for n in table.names if n.casefold() in STATUS_COLUMNS), None)
        status = None if converged is None else find_column(table.names, converged)
        x_column, y_column = _axes(table, x, y, status)
        return Rows(
            x=np.array(table.numbers(x_column)),
            y=np.array(table.numbers(y_column)),
            converged=[True if status is None else line.cells[status] for line in table.lines],
            labels=[f"line {line.number}" for line in table.lines],
            x_name=table.names[x_column],
            y_name=table.names[y_column],
            resolution=table.resolution(y_column),
            notes=table.notes,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def find_column(names: Sequence[str], wanted: str) -> int:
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


def _axes(table: Table, x: str | None, y: str | None, status: int | None) -> tuple[int, int]:
    """The columns asked for. One that was not named is taken only if no other could be meant."""
    names = table.names
    x_column = None if x is None else find_column(names, x)
    y_column = None if y is None else find_column(names, y)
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


def _selected(table: Table, condition: str) -> Table:
    name, equals, wanted = (part.strip() for part in condition.partition("="))
    if not equals:
        raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}")
    column = find_column(table.names, name)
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
