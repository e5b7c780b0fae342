"""The number in a cell, with its decimal mark, digit groups and unit."""

import re

from femhf.io.textfile import parse_number

# Most cells are of this form, and a long table is read quickly only if they take a short cut.
PLAIN_NUMBER = re.compile(r"[+-]?\d{1,99}(\.\d*)?([eE][+-]?\d\d?)?", re.ASCII)
GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
# Known units only: any other letter after a number is more likely a typing error.
UNIT = (
    r"(?:(?i:ry|rydberg|m?ha|hartree|m?e_?h|[mk]?ev|bohr|a0|å|ang|angstrom|a\.?u\.?"
    r"|k(?:cal|j)/mol)|[nμcm]?m|[fpnμm]?s|K|%)"
)
_WITH_UNIT = re.compile(rf"(.*?[\d.)]) ?({UNIT})")


def split_unit(cell: str) -> tuple[str, str]:
    """("20", "Ry") from "20 Ry"."""
    match = None if cell[-1:] in "123456789" else _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match else (cell, "")


def is_number(cell: str) -> bool:
    if PLAIN_NUMBER.fullmatch(cell.replace(",", ".")):
        return True
    cell = split_unit(cell)[0]
    return cell_value(cell, evident_mark(cell) or ".") is not None


def decimal_mark(cells: list[str], delimiter: str) -> str | None:
    marks = {mark for cell in cells if (mark := evident_mark(cell))}
    if not marks and (delimiter == ";" or any(re.fullmatch(r"\d{4,}", cell) for cell in cells)):
        # Semicolons go with decimal commas, and a table that writes 18000 groups no thousands.
        marks = {mark for mark in ".," if any(map(GROUPED[mark].fullmatch, cells))}
    if len(marks) == 1:
        return marks.pop()
    return "." if delimiter == "," else None


def evident_mark(cell: str) -> str | None:
    """The decimal mark that a cell shows by itself: 0,5 and 1,234,567 do, and 1,089 does not."""
    marks = re.findall("[.,]", cell)
    if not marks or not re.fullmatch(r"[+-]?[\d.,' ]*\d[.,]?(\(\d+\)|\s*[edED×x*].*)?", cell):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return None if GROUPED[marks[-1]].fullmatch(cell) else marks[-1]


def plain_digits(cell: str, mark: str) -> str:
    """Without digit groups, or the error in the last digits of -1.1336(2)."""
    cell = re.sub(r"(?<=\d)\(\d+\)|(?<=\d)[ '](?=\d{3}(?!\d))", "", cell.lower())
    cell = re.sub(r"(?<=[.,]\d{3}) (?=\d\d?$)|(?<=\d{6}) (?=\d\d?$)", "", cell)
    other = "," if mark == "." else "."
    if grouped := GROUPED[other].match(cell):
        rest = cell[grouped.end() :]
        if rest[:1] in ("", mark):
            cell = grouped[0].replace(other, "") + rest
    return cell.replace(mark, ".") if other not in cell else ""


def cell_value(cell: str, mark: str) -> float | None:
    try:
        if fraction := re.fullmatch(r"(\d{1,9})\s*/\s*([1-9]\d{0,8})", cell):
            return int(fraction[1]) / int(fraction[2])
        return parse_number(plain_digits(cell, mark))
    except ValueError:
        return None
