"""Orbitals on one grid: their values and densities, and the integrals of potentials with them."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from femhf.arrays import Array
from femhf.spaces.base import Density, Potential, remembered
from femhf.spaces.enriched.basis import Expansion
from femhf.spaces.enriched.coulomb import Coulomb
from femhf.spaces.enriched.orthonormal import Orthonormal
from femhf.spaces.enriched.sampling import Sampler
from femhf.threads import even_batches, spread

_BATCH = 9  # orbitals per task and per GEMM
_BATCHES_IN_FLIGHT = 4


def in_batches(task: Callable[[Array], Array], rows: Array) -> Array:
    """A task on the coefficients of some orbitals at a time, in threads."""
    return np.concatenate(spread(task, [rows[b] for b in even_batches(len(rows), _BATCH)]))


class Quadrature:
    def __init__(self, orthonormal: Orthonormal, coulomb: Coulomb) -> None:
        self.orthonormal, self.coulomb, self.grid = orthonormal, coulomb, coulomb.grid

    @remembered
    def sampler(self, dtype: DTypeLike, slope: int | None) -> Sampler:
        return Sampler(self.orthonormal.basis, self.grid, dtype, slope)

    def _in_batches(self, task: Callable[[Array], Array], rows: Array) -> Array:
        return np.concatenate(spread(task, [rows[b] for b in self.grid.batches(len(rows), _BATCH)]))

    def values(self, vector: Array, slope: int | None = None) -> Array:
        """Of one orbital, or of its derivative along an axis."""
        function = self.orthonormal.expand(vector[None])
        return np.asarray(self.sampler(float, slope).sample(function)[0])

    def integrals(self, values: Array, weights: Array) -> Array:
        """Of (n, points) values times the weights, against the basis.

        Always in double precision, since nearly dependent Gaussians magnify the rounding.
        """
        boxes = self.sampler(float, None).boxes

        def integrate(rows: Array) -> Array:
            integrals = self.orthonormal.basis.zeros(len(rows))
            for box in boxes:
                box.collect(rows[:, box.part] * weights[box.part], integrals)
            return self.orthonormal.contract(integrals)

        return self._in_batches(integrate, values)

    @cached_property
    def roots(self) -> Array:
        return np.asarray(np.sqrt(self.grid.weights))

    def amplitudes(self, vectors: Array) -> Array:
        """The values times √weights, in the precision of this grid's Poisson solver."""
        dtype = self.coulomb.poisson.dtype
        boxes, roots = self.sampler(dtype, None).boxes, self.roots.astype(dtype)
        amplitudes = np.empty((len(vectors), self.grid.size), dtype)

        def fill(rows: slice) -> None:
            functions = self.orthonormal.expand(vectors[rows]).astype(dtype)
            for box in boxes:
                np.multiply(box.sample(functions), roots[box.part], out=amplitudes[rows, box.part])

        spread(fill, self.grid.batches(len(vectors), _BATCH, dtype))
        return amplitudes

    def densities(self, vectors: Array, occupations: Array, order: int) -> Density:
        """Threads share out the boxes, so that the sums do not depend on their number."""
        samplers = [self.sampler(float, slope) for slope in (None, 0, 1, 2)[: 4 if order else 1]]
        sums = np.zeros(((1, 4, 5)[order], self.grid.size))

        def expand(rows: slice) -> Expansion:
            return self.orthonormal.expand(np.sqrt(occupations[rows, None]) * vectors[rows])

        def add(number: int) -> None:
            own = sums[:, self.grid.boxes[number].part]
            for functions in group:
                values = samplers[0].boxes[number].sample(functions)
                own[0] += np.einsum("ip,ip->p", values, values)
                for axis, sampler in enumerate(samplers[1:], start=1):
                    slopes = sampler.boxes[number].sample(functions)
                    own[axis] += np.einsum("ip,ip->p", values, slopes)
                    if order > 1:
                        own[4] += np.einsum("ip,ip->p", slopes, slopes)

        todo = self.grid.batches(len(vectors), _BATCH)
        for start in range(0, len(todo), _BATCHES_IN_FLIGHT):
            group = spread(expand, todo[start : start + _BATCHES_IN_FLIGHT])
            spread(add, range(len(self.grid.boxes)))
        gradient, tau = 2 * sums[1:4] if order else None, sums[4] / 2 if order > 1 else None
        return Density(sums[0], gradient, tau)

    def apply_local(self, vectors: Array, potential: Potential) -> Array:
        pulls = [] if potential.gradient is None else list(potential.gradient)
        plain = self.sampler(float, None)
        sloped = [self.sampler(float, axis) for axis in range(len(pulls))]

        def apply(rows: Array) -> Array:
            functions = self.orthonormal.expand(rows)
            integrals = self.orthonormal.basis.zeros(len(rows))
            for number, box in enumerate(plain.boxes):
                values = box.sample(functions)
                weighted = potential.value[box.part] * values
                for sampler, pull in zip(sloped, pulls, strict=True):
                    slopes = sampler.boxes[number].sample(functions)
                    flux = pull[box.part] * values
                    if potential.tau is not None:
                        flux += potential.tau[box.part] / 2 * slopes
                    sampler.boxes[number].collect(flux, integrals)
                    slopes *= pull[box.part]
                    weighted += slopes
                box.collect(weighted, integrals)
            return self.orthonormal.contract(integrals)

        return self._in_batches(apply, vectors)
