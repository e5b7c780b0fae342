"""The size of the highest orbital against the distance from the molecule."""

from collections.abc import Callable, Sequence

import numpy as np

from femhf.arrays import Array
from femhf.molecule.molecule import Molecule

# In bohr, closer together near the centre, where an atom's orbital changes fastest.
RADII = 16 * (np.arange(161) / 160) ** 2
_DEGENERATE = 1e-4  # hartree; a Cartesian mesh splits a degenerate shell slightly


def highest_orbital_tail(
    molecule: Molecule, energies: Sequence[float], orbital_values: Callable[[Array], Array]
) -> dict[str, list[float]]:
    """The root mean square of the highest shell, on spheres about the centre of nuclear charge.

    `orbital_values` maps (n, 3) points to (orbitals, n). Unlike the values along one line, this
    has no nodes, and does not depend on how degenerate orbitals happen to be mixed.
    """
    cosines, weights = np.polynomial.legendre.leggauss(6)
    angles = (np.arange(10) + 0.25) * np.pi / 5
    sines = np.sqrt(1 - cosines**2)[:, None]
    parts = np.broadcast_arrays(sines * np.cos(angles), sines * np.sin(angles), cosines[:, None])
    centre = np.average(molecule.positions, axis=0, weights=molecule.numbers)
    points = centre + RADII[:, None, None, None] * np.stack(parts, axis=-1)
    highest = np.asarray(energies) > max(energies) - _DEGENERATE
    squares = (orbital_values(points.reshape(-1, 3))[highest] ** 2).mean(axis=0)
    mean = squares.reshape(points.shape[:-1]).mean(axis=2) @ weights / 2
    return {"radii": RADII.tolist(), "values": np.sqrt(mean).tolist()}
