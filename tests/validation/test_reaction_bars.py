"""The bar of a difference holds at every level. Run with -s to see each error beside its bar."""

import numpy as np
import pytest

from femhf import solve
from femhf.reference.literature import table
from femhf.studies.geometry import as_molecule
from femhf.studies.reactions.levels import LEAST_LEVELS, difference_error
from femhf.studies.reactions.reaction import collected
from femhf.studies.reactions.sets import set_reactions

LEVELS = 4


def check_levels(terms, exact, accuracy, **options):
    results, contributions = [None] * len(terms), []
    for level in range(LEVELS):
        results = [
            solve(each, solver="enriched", level=level, start=below, stability=False, **options)
            for (_, each), below in zip(terms, results, strict=True)
        ]
        pairs = [(n, result) for (n, _), result in zip(terms, results, strict=True)]
        assert all(result.converged for result in results)
        contributions.append([n * result.energy for n, result in pairs])
        if len(contributions) >= LEAST_LEVELS:
            bar = difference_error(np.array(contributions))
            bar += sum(abs(n) * sum(result.budget.values()) for n, result in pairs)
            error = sum(contributions[-1]) - exact
            print(f"level {level}: error {error:+.1e}, bar {bar:.1e}")
            assert abs(error) <= bar + accuracy


@pytest.mark.parametrize("number", [1, 2, 3, 8, 16])
def test_small_bindings_of_s22_against_published_values(number):
    (row,) = table("s22_interactions", number=number)
    (reaction,) = set_reactions("s22", [str(number)])
    terms = [(n, as_molecule(each)) for n, each in collected(reaction.terms)]
    check_levels(terms, row["energy"], row["accuracy"])


@pytest.mark.parametrize(
    ("method", "coefficients"),
    [
        ("hf", {"HF": 2, "H2": -1, "F2": -1}),
        ("hf", {"NaCl": 2, "H2": 1, "HCl": -2, "Na2": -1}),
        ("hf", {"CO": 2, "S2": 1, "CS": -2, "O2": -1}),
        ("lda", {"HCl": 1, "F2": 1, "HF": -1, "ClF": -1}),
        ("pbe", {"HF": 2, "H2": -1, "F2": -1}),
    ],
)
def test_reactions_that_change_bonds_against_the_diatomic_solver(method, coefficients):
    """Less cancels here than in a binding."""
    terms = [
        (n, as_molecule(set_reactions("g2", [name])[0].terms[0][1]))
        for name, n in coefficients.items()
    ]
    limits = [(n, solve(each, method=method, precision=1e-7)) for n, each in terms]
    exact = sum(n * limit.energy for n, limit in limits)
    accuracy = sum(abs(n) * limit.uncertainty for n, limit in limits)
    check_levels(terms, exact, accuracy, method=method)
