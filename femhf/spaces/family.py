"""Meshes of rising order, one family per solver, each mesh with the error expected of it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from femhf.fem.axis import Axis
from femhf.spaces.base import Nuclei, Space


class Family(ABC):
    kind: ClassVar[type[Space]]
    safety: ClassVar[float]  # the factor on an error that is scaled from the expected one
    typical_scale: ClassVar[float]  # true over expected error, until a run has measured it

    def __init__(
        self, nuclei: Nuclei, mirrors: Sequence[bool], accuracy: float, oversampling: float = 1.0
    ) -> None:
        """`accuracy` (hartree) is the finest that the meshes are shaped for."""
        self.nuclei, self.mirrors, self.accuracy = nuclei, mirrors, accuracy
        self.oversampling = oversampling

    @property
    @abstractmethod
    def coarse_error(self) -> float:
        """The error of a mesh that is just good enough to find the ground state."""

    @abstractmethod
    def mesh(self, margin: float, error: float) -> tuple[Space, float]:
        """The least mesh within the error, or the finest there is, and its expected error."""

    def space_on(self, axes: Sequence[Axis], expected: float) -> Space:
        return self.kind(axes, self.nuclei, self.oversampling)


class UniformOrderFamily(Family):
    """Smooth solutions on fixed elements: each order gains a like factor."""

    safety = 50.0
    typical_scale = 0.01
    _GAIN = 8.0
    _ORDERS = range(5, 25)

    @abstractmethod
    def space(self, margin: float, order: int, elements: Sequence[int] = ()) -> Space: ...

    def _expected(self, order: int) -> float:
        return float(3 * (self.nuclei.charges**2).sum() * self._GAIN**-order)

    @property
    def coarse_error(self) -> float:
        return self._expected(self._ORDERS[0])

    def mesh(self, margin: float, error: float) -> tuple[Space, float]:
        # In steps of two, since even and odd orders converge apart.
        orders = self._ORDERS[::2]
        order = next((p for p in orders if self._expected(p) <= error), orders[-1])
        return self.space(margin, order), self._expected(order)
