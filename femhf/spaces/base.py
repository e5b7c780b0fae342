"""What the SCF needs of a discretisation.

An orbital is a flat vector of coefficients in the products of each axis' modes, with a symmetry
label. Functions on the quadrature grid are arrays of the grid's shape. Potentials always carry
the quadrature weights, so that Σ potential·density is an integral.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from math import prod
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from femhf.arrays import Array
from femhf.fem.axis import Axis, Quadrature
from femhf.fem.modes import Modes
from femhf.fem.scattered import contracted, interpolate
from femhf.fem.tensor import outer_sum, transform, transposed

Label = tuple[int, ...]
_FEW_POINTS = 100  # then it does not pay to form all the nodal values
_Method = TypeVar("_Method", bound=Callable[..., Any])


def remembered(method: _Method) -> _Method:
    """Cache a method's results on the instance, so that they are freed with it."""

    @wraps(method)
    def lookup(self: Any, *arguments: Any) -> Any:
        memory = self.__dict__.setdefault("_remembered", {})
        key = (method.__qualname__, arguments)
        if key not in memory:
            memory[key] = method(self, *arguments)
        return memory[key]

    return lookup  # type: ignore[return-value]


@dataclass(frozen=True, eq=False)
class Nuclei:
    """Charges and (n, 3) positions in the space's own frame."""

    charges: Array
    positions: Array


class PairGrid(Protocol):
    """The points at which products of orbitals are formed."""

    def to_grid(self, label: Label, vector: Array) -> Array: ...
    def from_grid(self, label: Label, weighted: Array) -> Array: ...
    def coulomb(self, channel: Label, density: Array) -> Array: ...

    def self_energy(self, channel: Label, density: Array) -> float:
        """∫∫ density·density/|r − r'|."""
        return float(np.vdot(self.coulomb(channel, density), density))


class Space(PairGrid, ABC):
    solver: ClassVar[str]
    rounding: ClassVar[float] = 1.5e-14  # of the energy terms; seen between converged meshes
    single_precision: ClassVar[bool] = False  # `pair_grid.coulomb` is faster on float32
    variational: ClassVar[bool] = True  # the Fock operator is the derivative of the energy

    def __init__(self, axes: Sequence[Axis], nuclei: Nuclei, oversampling: float = 1.0) -> None:
        """`oversampling` multiplies the quadrature points."""
        self.axes = tuple(axes)
        self.nuclei = nuclei
        self.oversampling = oversampling

    def emptied(self) -> "Space":
        """The same space without its grids and Green's functions, to keep with a result."""
        return type(self)(self.axes, self.nuclei, self.oversampling)

    def setup_tasks(self) -> list[Callable[[], object]]:
        """Factorisations that would be made on first use, for threads to share out beforehand."""
        return []

    # Symmetry

    @property
    @abstractmethod
    def operations(self) -> Array:
        """(n, 3, 3): the maps that carry the grid over all of space, or a quadrature of them."""

    @property
    @abstractmethod
    def projectors(self) -> dict[Label, Array]:
        """Per label, the weights of `operations` that pick it out. The first is the symmetric."""

    @property
    def symmetric(self) -> Label:
        return next(iter(self.projectors))

    @abstractmethod
    def name(self, label: Label) -> str: ...

    def first_number(self, label: Label) -> int:
        """The number of a label's lowest orbital, as in 2p."""
        return 1

    def degeneracy(self, label: Label) -> int:
        """How many real orbitals one vector stands for."""
        return 1

    def half_shell(self, label: Label) -> Label | None:
        """The label of one orbital out of a degenerate pair, if the space can hold it alone."""
        return None

    def whole_shell(self, label: Label) -> Label:
        return label

    @abstractmethod
    def channels(self, first: Label, second: Label) -> list[tuple[Label, float]]:
        """The Poisson problems of a pair density, with their weights in the exchange."""

    # The grid

    @staticmethod
    @abstractmethod
    def points_per_element(order: int) -> int: ...

    def point_counts(self, axis: Axis) -> list[int]:
        return [int(self.oversampling * self.points_per_element(order)) for order in axis.orders]

    @remembered
    def _rule(self, axis: Axis) -> Quadrature:
        return axis.quadrature(self.point_counts(axis))

    @property
    @abstractmethod
    def weights(self) -> Array: ...

    @property
    @abstractmethod
    def coordinates(self) -> tuple[Array, Array, Array]:
        """x, y and z, each broadcastable to the grid."""

    def distance(self, centre: Array) -> Array:
        x, y, z = (axis - at for axis, at in zip(self.coordinates, centre, strict=True))
        return np.asarray(np.sqrt(x * x + y * y + z * z))

    @abstractmethod
    def modes(self, label: Label) -> Sequence[Modes]: ...

    @abstractmethod
    def grid_matrices(self, label: Label) -> Sequence[Array]:
        """Each axis' modes at its grid points."""

    def size(self, label: Label) -> int:
        return prod(len(modes.eigenvalues) for modes in self.modes(label))

    def to_grid(self, label: Label, vector: Array) -> Array:
        return transform(self.grid_matrices(label), vector)

    def from_grid(self, label: Label, weighted: Array) -> Array:
        """The integrals of a weighted function against the basis."""
        return transform(transposed(self.grid_matrices(label)), weighted).ravel()

    # Operators; `vectors` is (orbitals, size)

    @remembered
    def kinetic_diagonal(self, label: Label) -> Array:
        return outer_sum([modes.eigenvalues / 2 for modes in self.modes(label)]).ravel()

    def overlap(self, label: Label, vectors: Array) -> Array:
        return vectors

    def precondition(self, label: Label, vector: Array, shift: float) -> Array:
        """(T + shift·S)⁻¹·vector, the Green's function of an orbital of energy −shift."""
        diagonal = self.kinetic_diagonal(label) + shift
        return np.asarray(np.divide(vector, diagonal, out=diagonal))

    def represent(self, label: Label, values: Array) -> Array:
        """The coefficients of the best fit to values on the grid."""
        return self.from_grid(label, self.weights * values)

    @property
    @abstractmethod
    def nuclear_potential(self) -> Array: ...

    @abstractmethod
    def coulomb(self, channel: Label, density: Array) -> Array:
        """The potential of a density in free space, but for `kernel_shift`."""

    @property
    def kernel_shift(self) -> float:
        """The constant by which `coulomb` falls short of 1/r."""
        return 0.0

    @property
    def kernel_error(self) -> float:
        """How far the kernel may be from 1/r among the nuclei, once the shift is added."""
        return 0.0

    @property
    def pair_grid(self) -> PairGrid:
        return self

    def hartree_potential(self, density: Array) -> Array:
        """On the quadrature grid, of a density on the pair grid."""
        return self.coulomb(self.symmetric, density)

    # Beyond the grid

    @abstractmethod
    def evaluate(self, label: Label, vector: Array, points: Array) -> Array:
        """The real orbitals that a vector stands for, at (n, 3) points: (degeneracy, n)."""

    def _at(self, label: Label, vector: Array, coordinates: Sequence[Array]) -> Array:
        nodal = [modes.nodal for modes in self.modes(label)]
        if len(coordinates[0]) > _FEW_POINTS:
            return interpolate(self.axes, transform(nodal, vector), coordinates)
        rows = [axis.basis(x) @ m for axis, x, m in zip(self.axes, coordinates, nodal, strict=True)]
        return contracted(rows, vector.reshape([row.shape[1] for row in rows]))

    @property
    @abstractmethod
    def margin(self) -> float:
        """The least distance from a nucleus to the wall."""

    @property
    def extent(self) -> float:
        """The farthest that a wall reaches along a coordinate axis."""
        return self.margin + float(abs(self.nuclei.positions).max())

    @cached_property
    def n_dof(self) -> int:
        """Unknowns of the whole mesh, before symmetry."""
        return prod(axis.n_nodes - 2 for axis in self.axes)

    def to_nodal(self, label: Label, vector: Array) -> Array:
        """Values at the free nodes: unlike coefficients, they do not depend on an eigensolver."""
        return transform([modes.to_unknowns for modes in self.modes(label)], vector)

    def from_nodal(self, label: Label, nodal: Array) -> Array:
        return transform([modes.from_unknowns for modes in self.modes(label)], nodal).ravel()

    @remembered
    def _sampling(self, index: int, old: Axis) -> Array:
        return old.basis(self.axes[index].nodes)

    def transfer(self, label: Label, source: "Space") -> list[Array]:
        """Per axis, from another mesh in the same coordinates; exact if this mesh contains it."""
        triples = zip(self.modes(label), source.axes, source.modes(label), strict=True)
        return [
            new.from_unknowns @ (self._sampling(index, axis)[new.free_nodes] @ old.nodal)
            for index, (new, axis, old) in enumerate(triples)
        ]
