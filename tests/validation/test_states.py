"""Metals and stretched bonds end in their lowest state, and ROHF meets the published atoms."""

import csv
from pathlib import Path

import pytest

from femhf import solve
from femhf.reference.literature import table

BOUNDS = list(
    csv.DictReader(Path(__file__).with_name("stable_bounds.csv").read_text().splitlines())
)


def name(row):
    return f"{row['geometry'].replace(' 0 0 0', '').replace(' 0 0 ', ' ')} {row['charge']}+"


@pytest.mark.parametrize("row", BOUNDS, ids=name)
def test_the_lowest_state_lies_below_pyscfs_stable_solution(row):
    """And the default does too, unless it says that it is unstable."""
    system = {"system": row["geometry"], "charge": int(row["charge"]), "spin": int(row["spin"])}
    # For a metal atom cc-pVTZ is within 1e-3 Ha of the limit.
    precision = 2e-3 if ";" in row["geometry"] else 3e-4
    result = solve(**system, precision=precision)
    if not result.stable:
        assert any("--state lowest" in warning for warning in result.warnings)
        result = solve(**system, precision=precision, state="lowest")
    assert (result.converged, result.stable) == (True, True)
    assert result.energy < float(row["energy"])


@pytest.mark.parametrize("row", table("rohf"), ids=lambda row: f"{row['system']}{row['charge']:+}")
def test_restricted_open_shells(row):
    system = {key: row[key] for key in ("system", "charge", "spin")}
    result = solve(**system, method="rohf", precision=1e-7)
    assert result.converged
    assert abs(result.energy - row["energy"]) <= result.uncertainty + row["accuracy"]
