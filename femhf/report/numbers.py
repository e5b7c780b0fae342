"""Numbers as text, with digits that follow the uncertainty."""

import math
from typing import Any

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DOUBLE_DIGITS = 15


def format_cell(cell: Any, style: str) -> str:
    """A cell is None, text, a number, or a value with its uncertainty or with its own format."""
    if cell is None:
        return "–"
    if isinstance(cell, str):
        return cell
    if isinstance(cell, list | tuple):
        value, uncertainty = cell
        if isinstance(uncertainty, str):
            return format_cell(value, uncertainty)
        return with_uncertainty(value, uncertainty) if uncertainty else format_cell(value, style)
    return _typeset(format(cell, style)) if cell else "0"


def with_uncertainty(value: float, uncertainty: float) -> str:
    """Two digits of the uncertainty, rounded up, and the value to the same place."""
    places = 1 - math.floor(math.log10(uncertainty))
    if value:
        places = min(places, _DOUBLE_DIGITS - 1 - math.floor(math.log10(abs(value))))
    units = max(1, math.ceil(uncertainty * 10.0**places - 1e-9))
    rounded, decimals = units / 10.0**places, max(places, 0)
    spread = f"{rounded:.{decimals}f}" if places <= 5 else f"{rounded:.1e}"
    return f"{_typeset(f'{round(value, places) + 0.0:.{decimals}f}')} ± {_typeset(spread)}"


def _typeset(number: str) -> str:
    mantissa, _, exponent = number.partition("e")
    power = f"×10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if exponent else ""
    return mantissa.replace("-", "−") + (power if exponent and int(exponent) else "")
