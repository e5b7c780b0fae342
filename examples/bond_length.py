"""The bond length of N2 at the Hartree–Fock limit, as the distance at which the force vanishes."""

from scipy.optimize import brentq

import femhf


def force(distance: float) -> float:
    """On the second atom, in hartree per bohr."""
    result = femhf.solve(f"N 0 0 0; N 0 0 {distance}", unit="bohr", precision=1e-8, forces=True)
    return result.forces[1][2]


bond_length = brentq(force, 1.95, 2.1, xtol=1e-6)
print(f"N2: {bond_length:.5f} bohr")
