"""E = ∫e(ρ), with e from Libxc."""

from dataclasses import dataclass

import numpy as np

from femhf.spaces.base import Potential
from femhf.terms.term import Contribution, Electrons, Term


@dataclass(frozen=True)
class Functional(Term):
    code: str

    def __call__(self, electrons: Electrons) -> Contribution:
        from pyscf.dft import libxc  # seconds to import

        weights = electrons.space.weights
        flat = np.array([density.value.ravel() for density in electrons.densities.values()])
        polarised = len(flat) - 1
        per_electron, slopes = libxc.eval_xc(self.code, flat if polarised else flat[0], polarised)[
            :2
        ]
        potentials = slopes[0].reshape(-1, len(flat)).T * weights.ravel()
        energy = float(np.vdot(per_electron * weights.ravel(), electrons.density))
        pairs = zip(electrons.densities, potentials, strict=True)
        return Contribution(
            {"correlation": energy},
            3 * (energy - float(np.vdot(potentials, flat))),
            {spin: Potential(potential.reshape(weights.shape)) for spin, potential in pairs},
        )
