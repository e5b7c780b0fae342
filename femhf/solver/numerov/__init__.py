"""Two-electron atoms by Numerov shooting: a check that shares no numerics with the elements."""

from femhf.solver.numerov.driver import solve_numerov

__all__ = ["solve_numerov"]
