"""Every script in examples/ runs, and finds the known value."""

import runpy
from pathlib import Path

import pytest

from femhf import solve
from femhf.reference.literature import limits

ROOT = Path(__file__).parents[2]
KNOWN = {limit.system: limit for limit in reversed(limits()) if limit.method == "hf"}


def covers(value, uncertainty, limit):
    return abs(value - limit.energy) <= uncertainty + limit.accuracy


def is_minimum(distance, step=1e-3):
    """By energies alone: within a twentieth of the step."""
    left, middle, right = (
        solve(f"N 0 0 0; N 0 0 {distance + shift}", unit="bohr", precision=1e-10).energy
        for shift in (-step, 0, step)
    )
    return abs(left - right) < (left + right - 2 * middle) / 10


CHECKS = {
    "error_bars": lambda s: covers(s["water"].energy, s["water"].uncertainty, KNOWN["H2O"]),
    "bond_length": lambda s: is_minimum(s["bond_length"]),
    "polarisability": lambda s: s["polarisability"] == pytest.approx(2.376747, abs=5e-6),
    "convergence_order": lambda s: covers(s["limit"].limit, s["limit"].uncertainty, KNOWN["He"]),
    "nuclear_cusp": lambda s: s["charge"] == pytest.approx(18, abs=0.01),
}


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_an_example(path):
    assert CHECKS[path.stem](runpy.run_path(str(path)))
    assert f"examples/{path.name}" in (ROOT / "docs" / "python.md").read_text("utf-8")
