"""Tables as Markdown and LaTeX. Whatever a user named something stays text in both."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from femhf.report.numbers import format_cell

Table = Mapping[str, Any]


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return f"$\\{name.capitalize() if letter.isupper() else name}$"


_LATEX = {
    **{letter: _greek(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"},
    **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
    **{symbol: f"${symbol}$" for symbol in "<>|"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # or a row's \\ would take them as arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "−": "$-$",
    "–": "--",
    "±": r"$\pm$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "≤": r"$\le$",
    "→": r"$\to$",
    "∞": r"$\infty$",
    "√": r"$\surd$",
    "∫": r"$\int$",
    "“": "``",
    "”": "''",
    "Å": r"\AA{}",
}
_LONG_CELL = 40  # characters; a longer cell is wrapped
_RAISED, _LOWERED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
_PLAIN = str.maketrans(_RAISED + _LOWERED, "-" + "0123456789" * 2)


def formatted_rows(table: Table) -> list[list[str]]:
    styles = table["columns"].values()
    return [[format_cell(*pair) for pair in zip(row, styles, strict=True)] for row in table["rows"]]


def text_columns(table: Table) -> list[bool]:
    """Which columns are set flush left."""
    return [style == "s" for style in table["columns"].values()]


def markdown(table: Table) -> str:
    def line(cells: Any) -> str:
        return f"| {' | '.join(map(_markdown_text, cells))} |"

    rule = "".join("|---" if text else "|--:" for text in text_columns(table)) + "|"
    lines = [_markdown_text(table["caption"]), "", line(table["columns"]), rule]
    return "\n".join([*lines, *map(line, formatted_rows(table)), ""])


def latex(table: Table) -> str:
    """A `table` environment, which needs the package booktabs."""

    def line(cells: Any) -> str:
        return " & ".join(map(_latex_text, cells)) + r" \\"

    rows = formatted_rows(table)
    alignment = "".join(
        "p{3.5cm}" if any(len(row[index]) > _LONG_CELL for row in rows) else "l" if text else "r"
        for index, text in enumerate(text_columns(table))
    )
    lines = [
        r"\begin{table}",
        r"\centering\footnotesize",
        rf"\caption{{{_latex_text(table['caption'])}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        line(table["columns"]),
        r"\midrule",
        *map(line, rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join([*lines, ""])


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&#$~]", r"\\\g<0>", " ".join(text.split()))


def _latex_text(text: str) -> str:
    text = "".join(_LATEX.get(symbol, symbol) for symbol in " ".join(text.split()))
    text = re.sub(f"[{_RAISED}]+", lambda run: f"$^{{{run[0].translate(_PLAIN)}}}$", text)
    return re.sub(f"[{_LOWERED}]+", lambda run: f"$_{{{run[0].translate(_PLAIN)}}}$", text)
