"""The radial meshes."""

from collections.abc import Sequence

import numpy as np

from femhf.fem.axis import Axis
from femhf.fem.element import Element
from femhf.spaces.base import Space
from femhf.spaces.family import UniformOrderFamily
from femhf.spaces.radial.space import RadialSpace


class RadialFamily(UniformOrderFamily):
    kind = RadialSpace

    def space(self, margin: float, order: int, elements: Sequence[int] = ()) -> Space:
        axis = radial_axis(self.nuclei.charges[0], margin, order, *elements)
        return self.space_on([axis], self._expected(order))


def radial_axis(charge: float, radius: float, order: int, elements: int | None = None) -> Axis:
    """Ordinary elements that grow geometrically from the size of the 1s shell."""
    whole = Element(0.0, radius, order, left=charge)
    parts = whole.split(elements or int(np.ceil(whole.span / 0.8)))
    return Axis.between([0.0, *(part.end for part in parts)], order)
