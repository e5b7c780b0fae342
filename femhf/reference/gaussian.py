"""Gaussian-basis runs to compare with. They live in the solver, which also starts from them."""

from femhf.solver.gaussian import GaussianResult, check_basis, count_functions, solve_gaussian

__all__ = ["GaussianResult", "check_basis", "count_functions", "solve_gaussian"]
