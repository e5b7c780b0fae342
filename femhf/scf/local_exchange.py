"""Exchange and correlation as functions of the density at a point."""

from collections.abc import Sequence

import numpy as np

from femhf.arrays import Array


def slater_exchange(spin_density: Array, alpha: float) -> tuple[Array, Array]:
    """One spin's energy density and potential, v = −(3/2)·α·(6ρ_σ/π)^(1/3).

    Slater, Phys. Rev. 81, 385 (1951); α = 2/3 is the uniform gas.
    """
    potential = -1.5 * alpha * np.cbrt(6 / np.pi * spin_density)
    return 0.75 * spin_density * potential, potential


def vwn_correlation(densities: Sequence[Array]) -> tuple[Array, list[Array]]:
    """The energy density and potentials, of the total density or of the two spins' densities.

    Vosko, Wilk and Nusair, Can. J. Phys. 58, 1200 (1980), form V, from Libxc.
    """
    from pyscf.dft import libxc  # seconds to import

    flat = np.array([density.ravel() for density in densities])
    polarised = len(densities) - 1
    per_electron, derivatives = libxc.eval_xc(",VWN5", flat if polarised else flat[0], polarised)[
        :2
    ]
    shape = densities[0].shape
    potentials = derivatives[0].reshape(-1, len(densities)).T
    return (per_electron * flat.sum(axis=0)).reshape(shape), [v.reshape(shape) for v in potentials]
