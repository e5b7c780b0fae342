"""The diatomic meshes."""

from collections.abc import Sequence

import numpy as np

from femhf.arrays import Array
from femhf.fem.axis import Axis
from femhf.spaces.base import Nuclei, Space
from femhf.spaces.family import UniformOrderFamily
from femhf.spaces.spheroidal.space import SpheroidalSpace

_WIDEST = 0.85  # radians


class DiatomicFamily(UniformOrderFamily):
    kind = SpheroidalSpace

    def space(self, margin: float, order: int, elements: Sequence[int] = ()) -> Space:
        axes = spheroidal_axes(self.nuclei, margin, self.mirrors[2], order, tuple(elements))
        return self.space_on(axes, self._expected(order))


def spheroidal_axes(
    nuclei: Nuclei,
    margin: float,
    mirrored: bool,
    order: int,
    elements: tuple[int, ...] | None = None,
) -> tuple[Axis, Axis]:
    """Equidistant if `elements` is given, and otherwise graded towards the nuclei."""
    half_distance = nuclei.positions[1, 2]
    outermost = float(np.arccosh(1 + margin / half_distance))
    if elements:
        mu = np.linspace(0, outermost, elements[0] + 1)
        theta = np.linspace(-np.pi / 2, np.pi / 2, elements[1] + 1)
    else:
        # In these angles a 1s orbital is a Gaussian of width 1/√(Z·a).
        lower, upper = 1.6 / np.sqrt(np.maximum(nuclei.charges, 1e-3) * half_distance)
        mu = _growing(min(lower, upper), outermost, 0.7)
        below, above = (_growing(width, np.pi / 2, _WIDEST) for width in (lower, upper))
        theta = np.concatenate([below - np.pi / 2, np.pi / 2 - above[-2::-1]])
    return Axis.between(mu, order), Axis.between(theta, order, mirrored)


def _growing(first: float, length: float, widest: float) -> Array:
    edges = [0.0]
    while edges[-1] < length:
        edges.append(edges[-1] + min(max(first, 0.7 * edges[-1]), widest))
    return np.asarray(np.array(edges) * length / edges[-1])
