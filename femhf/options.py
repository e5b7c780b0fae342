"""What can be asked of one calculation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from femhf.result import Result

CHOICES = {
    "method": ("hf", "xalpha", "lda"),
    "solver": ("auto", "radial", "diatomic", "3d", "numerov"),
    "scheme": ("spectral", "braun2014"),
    "mesh": ("quadratic", "graded"),
    "iteration": ("diis", "plain"),
}
DEFAULT_PRECISION = 1e-5


@dataclass(frozen=True)
class Options:
    """The keywords of `femhf.solve`, apart from the system's own `unit`, `charge`, `spin`, `frame`.

    Giving `h` or `elements` asks for one mesh; otherwise a ladder is climbed to `precision`.
    """

    method: str = "hf"  # hf, xalpha, lda
    alpha: float | None = None  # of xalpha; 0.7 if not given
    solver: str = "auto"  # auto, radial, diatomic, 3d, numerov
    precision: float | None = None  # hartree; 1e-5 if no mesh is given
    scheme: str = "spectral"  # spectral, braun2014
    mesh: str = "quadratic"  # 3D family: quadratic (Braun's), graded (regular for h = 1/n)
    h: float | None = None
    p: int | None = None
    xmax: float | None = None  # bohr: half the 3D box, or the outer radius
    inner: float | None = None  # bohr: fixes the mesh within ±inner, so that xmax only adds to it
    elements: Sequence[int] | None = None  # radial (n,), diatomic (n_mu, n_nu), numerov (points,)
    mesh_like: str | None = None  # a geometry (same `unit`) whose element counts a scan keeps
    iteration: str = "diis"  # diis, plain (the fixed-point iteration of Braun's eq. 27)
    max_iterations: int | None = None
    field: Sequence[float] | None = None  # uniform electric field, atomic units
    occupation: str | None = None  # such as "sigma=10 pi=4"
    break_symmetry: bool = False
    symmetry: bool = True  # use mirror planes
    forces: bool = False
    # A saved run, a Gaussian basis or an earlier result; numerov: hydrogenic, gaussian.
    start: "str | Result | None" = None
    save: str | None = None
    checkpoint: str | None = None  # written after each mesh, and resumed from if it exists
    memory: float | None = None  # MB; by default what the machine, container or scheduler allows

    @property
    def single_mesh(self) -> bool:
        return self.h is not None or self.elements is not None
