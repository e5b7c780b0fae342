"""A molecule as one solver sees it: placed in the mesh's frame, with its symmetry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femhf.arrays import Array
from femhf.errors import InputError
from femhf.molecule.molecule import Molecule
from femhf.molecule.shells import atomic_shells
from femhf.molecule.symmetry import Frame, cheapest_frame, frame_along, heaviest_centre, place
from femhf.options import DEFAULT_PRECISION, Options
from femhf.scf.fock import Model
from femhf.solver.resources import check_molecule_size
from femhf.spaces.base import Nuclei
from femhf.spaces.cartesian.family import CartesianFamily
from femhf.spaces.family import Family
from femhf.spaces.radial.family import RadialFamily
from femhf.spaces.spheroidal.family import DiatomicFamily

_FAMILIES: dict[str, type[Family]] = {
    "radial": RadialFamily,
    "diatomic": DiatomicFamily,
    "3d": CartesianFamily,
}
_DEFAULT_ALPHA = 0.7
_LARGEST_EXTENT = 250  # bohr
_GHOST_DISTANCE = 1.0  # bohr, to the empty centre that puts an atom into spheroidal coordinates


@dataclass(frozen=True, eq=False)
class Problem:
    molecule: Molecule
    options: Options
    solver: str
    frame: Frame
    nuclei: Nuclei
    mirrors: tuple[bool, ...]
    displacements: Array  # per nucleus, by how much symmetrising moved it

    @property
    def precision(self) -> float:
        return self.options.precision or DEFAULT_PRECISION

    @cached_property
    def model(self) -> Model:
        options = self.options
        alpha = (options.alpha or _DEFAULT_ALPHA) if options.method == "xalpha" else 2 / 3
        field = self.frame.rotation @ _field(options)
        field[np.array(self.mirrors) | (np.arange(3) < 2 * (self.solver != "3d"))] = 0
        return Model(options.method, alpha, tuple(field.tolist()))

    @cached_property
    def electrons(self) -> dict[str, int]:
        """Real orbitals per spin."""
        total, unpaired = self.molecule.electrons, self.molecule.spin
        if unpaired == 0 and not self.options.break_symmetry:
            return {"both": total // 2}
        return {"alpha": (total + unpaired) // 2, "beta": (total - unpaired) // 2}

    @cached_property
    def family(self) -> Family:
        accuracy = 3e-6 if self.options.single_mesh else min(self.precision / 4, 1e-4)
        # ρ^(4/3) has branch points close to the real axis, between an atom's shells.
        oversampling = 1.0 if self.options.method == "hf" else 1.7
        return _FAMILIES[self.solver](self.nuclei, self.mirrors, accuracy, oversampling)

    @cached_property
    def first_margin(self) -> float:
        """A box to find the highest orbital in; that then sets the real one."""
        outermost = (atomic_shells(number)[-1] for number in self.molecule.numbers if number)
        margin = 8 + 5 * max(shell.n / shell.exponent for shell in outermost)
        if self.molecule.charge < 0 or self.molecule.spin >= sum(self.molecule.numbers) > 1:
            margin += 12
        if strength := float(np.linalg.norm(self.model.field)):
            margin = min(margin, max(0.2 / strength, 5.0))
        return float(np.ceil(margin))

    @cached_property
    def nuclear_repulsion(self) -> float:
        return float(self._couplings(1).sum() / 2)

    @property
    def geometry_error(self) -> float:
        """Of symmetrising. It is of second order, as the gradient has the symmetry."""
        stiffness = 2 + 4 * self._couplings(3).sum(axis=1)
        return float(stiffness @ self.displacements**2)

    def _couplings(self, power: int) -> Array:
        charges, positions = self.nuclei.charges, self.nuclei.positions
        distances = np.linalg.norm(positions[:, None] - positions, axis=2)
        np.fill_diagonal(distances, np.inf)
        return np.asarray(np.outer(charges, charges) / distances**power)


def solvers_to_try(molecule: Molecule, options: Options) -> list[str]:
    """Cheapest first. A solver hands on if the ground state lacks its symmetry."""
    if options.h is not None:
        return ["3d"]
    charges, positions = real_nuclei(molecule)
    field = _field(options)
    obstacles = {"3d": ""}
    if len(charges) > 2:
        obstacles["diatomic"] = f"has at most two nuclei, and there are {len(charges)}"
    elif len(charges) == 2 and _across(field, positions[1] - positions[0]):
        obstacles["diatomic"] = "takes a field only along the bond"
    if len(charges) > 1:
        obstacles["radial"] = f"has one nucleus, and there are {len(charges)}"
    elif field.any() or options.break_symmetry:
        obstacles["radial"] = (
            "keeps the atom spherical, which a field or a broken symmetry does not"
        )
    if options.solver == "auto":
        return [solver for solver in _FAMILIES if not obstacles.get(solver)]
    if obstacle := obstacles.get(options.solver):
        raise InputError(f"the {options.solver} solver {obstacle}; use --solver auto")
    return [options.solver]


def pose(
    molecule: Molecule, options: Options, solver: str, like: Molecule | None = None
) -> Problem:
    """With `like`, a 3D mesh is turned as it would be for that geometry."""
    charges, positions = real_nuclei(molecule)
    field = _field(options)
    use_mirrors = options.symmetry and not options.break_symmetry
    if solver == "radial":
        nuclei = Nuclei(charges, np.zeros((1, 3)))
        frame = Frame(positions[0], np.eye(3))
        return Problem(molecule, options, solver, frame, nuclei, (True,) * 3, np.zeros(1))
    if solver == "diatomic":
        charges, ends = _two_centres(molecule, field)
        half = np.linalg.norm(ends[1] - ends[0]) / 2
        nuclei = Nuclei(charges, np.array([[0, 0, -half], [0, 0, half]]))
        frame = frame_along(ends.mean(axis=0), ends[1] - ends[0])
        mirrors = (True, True, bool(use_mirrors and charges[0] == charges[1] and not field.any()))
        return Problem(molecule, options, solver, frame, nuclei, mirrors, np.zeros(2))

    check_molecule_size(molecule, options.memory)
    if (extent := np.ptp(positions, axis=0).max()) > _LARGEST_EXTENT:
        raise InputError(
            f"the geometry spans {extent:,.0f} bohr, and the 3d solver takes {_LARGEST_EXTENT} at "
            "most; check the unit, or solve the fragments apart"
        )
    tolerance = _symmetry_tolerance(options, len(charges))
    if options.h is not None and options.mesh == "quadratic":
        rotation = np.eye(3)  # the paper's meshes depend on the orientation
    else:
        rotation = cheapest_frame(*real_nuclei(like or molecule), field, tolerance).rotation
    frame = Frame(heaviest_centre(charges, positions), rotation)
    placed = place(charges, positions, field, frame, tolerance if use_mirrors else -1)
    moved = np.linalg.norm(placed.positions - frame.to_mesh(positions), axis=1)
    nuclei = Nuclei(charges, placed.positions)
    return Problem(molecule, options, solver, frame, nuclei, placed.mirrors, moved)


def real_nuclei(molecule: Molecule) -> tuple[Array, Array]:
    """Ghost atoms are left out: finite elements have no basis functions for them to carry."""
    charges = np.array(molecule.numbers, dtype=float)
    return charges[charges > 0], molecule.positions[charges > 0]


def _field(options: Options) -> Array:
    return np.array(options.field or (0.0, 0.0, 0.0))


def _across(field: Array, direction: Array) -> bool:
    sine = np.linalg.norm(np.cross(field, direction)) / np.linalg.norm(direction)
    return bool(sine > 1e-9 * np.linalg.norm(field))


def _two_centres(molecule: Molecule, field: Array) -> tuple[Array, Array]:
    charges, positions = real_nuclei(molecule)
    if len(charges) == 2:
        return charges, positions
    given = molecule.positions
    if len(given) == 2 and not _across(field, given[1] - given[0]):
        return np.array(molecule.numbers, dtype=float), given
    along = field / np.linalg.norm(field) if field.any() else np.eye(3)[2]
    ends = np.array([positions[0], positions[0] + _GHOST_DISTANCE * along])
    return np.array([charges[0], 0.0]), ends


def _symmetry_tolerance(options: Options, atoms: int) -> float:
    """Bohr. Forces feel a displacement in first order, and one mesh has no budget to put it in."""
    if options.forces:
        return 1e-6
    if options.single_mesh:
        return 2e-5
    return float(min(np.sqrt(0.03 * (options.precision or DEFAULT_PRECISION) / atoms), 3e-4))
