"""Where the state changes along a scan, as far as the results themselves show it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

_Result = Mapping[str, Any]
_PURE_SPIN = 1e-3  # of ⟨S²⟩; a singlet with more has opposed spins
_SPIN_JUMP = 0.1  # a radical's contamination grows by less from point to point
# About an axis, the mirror group tells odd m from even. Which partner is filled is arbitrary.
_AXIAL = {"b2": "b1", "a2": "a1", "b2u": "b3u", "b3g": "b2g", "b1g": "ag", "au": "b1u"}


def state_changes(results: Sequence[_Result]) -> list[tuple[int, str]]:
    """Each i at which result i is not of the state of result i − 1, and what changes.

    The results are as `Result.to_dict` gives them, in the order of the scan.
    """
    changes = []
    for index, (before, after) in enumerate(pairwise(results), start=1):
        signs = (sign(before, after) for sign in (_occupation, _spin, _stability))
        if text := "; ".join(filter(None, signs)):
            changes.append((index, text))
    return changes


def _occupation(before: _Result, after: _Result) -> str | None:
    first, second = _electrons(before), _electrons(after)
    if _group(first) != _group(second):
        # The nuclei's own symmetry may change along a scan, but never that of two.
        if len(_positions(before)) > 2:
            return None
        return f"the symmetry changes, from {_words(first)} to {_words(second)}"
    if _is_linear(before) and _is_linear(after):
        first, second = _partners_joined(first), _partners_joined(second)
    if first == second:
        return None
    old, new = _words(_electrons(before)), _words(_electrons(after))
    return f"the occupation changes from {old} to {new}"


def _spin(before: _Result, after: _Result) -> str | None:
    old, new = before["s_squared"], after["s_squared"]
    singlet = before["spin"] == 0
    if (old > _PURE_SPIN) != (new > _PURE_SPIN) if singlet else abs(new - old) > _SPIN_JUMP:
        return f"⟨S²⟩ goes from {old:.2f} to {new:.2f}"
    return None


def _stability(before: _Result, after: _Result) -> str | None:
    if {before.get("stable"), after.get("stable")} == {True, False}:
        return "the state turns " + ("stable" if after["stable"] else "unstable")
    return None


def _electrons(result: _Result) -> Counter[tuple[str, str]]:
    """Per symmetry and spin."""
    return Counter(
        (orbital["label"].lstrip("0123456789"), spin)
        for orbital in result["orbitals"]
        for spin in ("alpha", "beta")
        if orbital["spin"] in (spin, "both")
    )


def _group(electrons: Counter[tuple[str, str]]) -> tuple[bool, bool, bool, bool]:
    """The labels' kind, which tells the group."""
    names = "".join(name for name, _ in electrons)
    inversion = "g" in names or "u" in names
    axial = not set(names).isdisjoint("σπδφ")
    return axial, inversion, "'" in names, not inversion and not set(names).isdisjoint("12")


def _partners_joined(electrons: Counter[tuple[str, str]]) -> Counter[tuple[str, str]]:
    return Counter((_AXIAL.get(name, name), spin) for name, spin in electrons.elements())


def _words(electrons: Counter[tuple[str, str]]) -> str:
    """As --occupation takes them."""
    words = []
    for name in sorted({name for name, _ in electrons}):
        up, down = electrons[name, "alpha"], electrons[name, "beta"]
        words.append(f"{name}={2 * up}" if up == down else f"{name}={up}/{down}")
    return " ".join(words)


def _positions(result: _Result) -> list[list[float]]:
    return [[float(x) for x in atom.split()[1:]] for atom in result["geometry"].split(";")]


def _is_linear(result: _Result) -> bool:
    positions = np.array(_positions(result))
    return bool(np.linalg.matrix_rank(positions - positions[0], tol=1e-3) < 2)
