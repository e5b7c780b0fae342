"""Gaussian-basis calculations through PySCF, which is imported only when one is run."""

import os
import re
import time
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femhf.arrays import Array
from femhf.errors import InputError
from femhf.molecule.molecule import Molecule
from femhf.terms.libxc import recipe_of
from femhf.terms.methods import canonical_method, model_of

# Of PySCF's grid, by the functional's order; the default's error of some 1e-6 Ha would show beside
# a limit. For HOCl these err by under 5e-7 Ha, but by 5e-5 with SCAN.
_GRIDS = ({"level": 5}, {"level": 6}, {"atom_grid": (250, 974)})
# PySCF would also take a path or a basis's whole text for a name, and evaluate parts of it.
_BASIS_NAME = re.compile(r"[\w +*!(),'/-]{1,80}")
_VALENCE_ONLY = re.compile("gth|ecp|bfd|-pp|_pp", re.IGNORECASE)
# The share of the 1s level that a basis must reach. STO-2G reaches 0.91. Most valence sets stay
# under 0.3, but those of the lanthanides, and relativistic contractions from there on, reach 0.87.
_LEAST_CORE_BINDING = 0.9
_CLOSE_LEVELS = 0.3  # hartree; Si2 has gaps below this, and most small radicals over 0.35


@dataclass(frozen=True)
class GaussianResult:
    """In atomic units and in the molecule's frame."""

    energy: float
    converged: bool
    basis: str
    n_functions: int
    cpu_seconds: float
    # Of the occupied orbitals, ascending: one per spatial orbital, or per spin orbital if open.
    orbital_energies: list[float]
    # For spin up and spin down. A closed shell has the same in both.
    orbital_energies_by_spin: tuple[list[float], list[float]]
    dipole: list[float]
    _mole: Any = field(repr=False, compare=False)
    _coefficients: tuple[Array, Array] = field(repr=False, compare=False)

    def orbital_values(self, points: ArrayLike, spin: int = 0) -> Array:
        """The occupied orbitals of spin 0 (up) or 1 (down) at (..., 3) points: (orbitals, ...)."""
        where = np.asarray(points, dtype=float)
        flat = where.reshape(-1, 3)
        coefficients = self._coefficients[spin]
        values = np.empty((coefficients.shape[1], len(flat)))
        block = 1 + 2**22 // self.n_functions  # 32 MB of basis functions at a time
        for start in range(0, len(flat), block):
            # PySCF would set a function to zero where it is small, and so cut off the tails.
            functions = self._mole.eval_gto("GTOval", flat[start : start + block], cutoff=1e-300)
            values[:, start : start + block] = (functions @ coefficients).T
        return values.reshape(len(values), *where.shape[:-1])


def check_basis(basis: str, symbols: Iterable[str] = ("H",)) -> None:
    """Refuse a basis that is unknown, or lacks an all-electron set for one of the elements."""
    _load_basis(basis, symbols)


def solve_gaussian(
    molecule: Molecule,
    basis: str,
    *,
    method: str = "hf",
    alpha: float | None = None,
    cartesian: bool = False,
    density_fit: bool = False,
    electric_field: Sequence[float] | None = None,
    tolerance: float = 1e-10,
    max_iterations: int = 100,
    memory_mb: float | None = None,
) -> GaussianResult:
    """Restricted for a closed shell, otherwise unrestricted unless the method is rohf.

    A ghost carries its element's basis. Integrals are kept in memory if they fit in `memory_mb`,
    and recomputed otherwise.
    """
    method = canonical_method(method)
    mole = _mole(molecule, basis, cartesian)
    if memory_mb is not None:
        mole.max_memory = memory_mb
    started = time.process_time()
    solver = _solver(mole, method, 0.7 if alpha is None else alpha)
    if density_fit:
        solver = solver.density_fit(auxbasis=_fitting_basis(mole, basis))
    solver.chkfile, solver.conv_tol, solver.max_cycle = None, tolerance, max_iterations
    nuclei_in_field = 0.0
    if electric_field is not None:
        core = solver.get_hcore() + np.tensordot(electric_field, mole.intor("int1e_r"), axes=1)
        solver.get_hcore = lambda *_: core
        nuclei_in_field = -float(np.dot(molecule.numbers, molecule.positions) @ electric_field)
    with warnings.catch_warnings(action="ignore"):
        solver.kernel()
        if solver.converged and method == "hf" and mole.spin and mole.natm > 1:
            solver = _lowest_filling(solver)
        if not solver.converged:
            solver = solver.newton()
            solver.max_cycle = max_iterations // 4
            solver.kernel(solver.mo_coeff, solver.mo_occ)

    (up, first), (down, second) = _occupied_by_spin(solver)
    return GaussianResult(
        energy=float(solver.e_tot) + nuclei_in_field,
        converged=bool(solver.converged),
        basis=basis,
        n_functions=int(mole.nao),
        cpu_seconds=time.process_time() - started,
        orbital_energies=sorted(up + down if molecule.spin else up),
        orbital_energies_by_spin=(up, down),
        dipole=solver.dip_moment(unit="AU", verbose=0).tolist(),
        _mole=mole,
        _coefficients=(first, second),
    )


def _lowest_filling(solver: Any) -> Any:
    """An open shell keeps the filling of its guess, even where another is lower, as in Si2."""
    found = [solver]
    for spin, count in enumerate(solver.mol.nelec):
        gaps = np.diff(solver.mo_energy[spin])
        if 0 < count <= len(gaps) and gaps[count - 1] < _CLOSE_LEVELS:
            filling = solver.mo_occ.copy()
            filling[spin, count - 1 : count + 1] = 0, 1
            other = solver.copy()
            other.kernel(solver.make_rdm1(solver.mo_coeff, filling))
            if other.converged and other.e_tot < solver.e_tot - 1e-6:
                found.append(other)
    return min(found, key=lambda each: each.e_tot)


def _occupied_by_spin(solver: Any) -> list[tuple[list[float], Array]]:
    """Each spin's orbital energies and coefficients."""
    channels = (solver.mo_energy, solver.mo_coeff, solver.mo_occ)
    if np.ndim(solver.mo_occ) == 2:
        return [(e[n > 0].tolist(), c[:, n > 0]) for e, c, n in zip(*channels, strict=True)]
    energies, vectors, filled = channels
    if not solver.mol.spin:
        return [(energies[filled > 0].tolist(), vectors[:, filled > 0])] * 2
    # Restricted open shells: as in femhf's own, each spin's Fock operator within its orbitals.
    fock, spins = solver.get_fock(), []
    for own, held in ((fock.focka, vectors[:, filled > 0]), (fock.fockb, vectors[:, filled > 1])):
        energies, rotation = np.linalg.eigh(held.T @ own @ held)
        spins.append((energies.tolist(), held @ rotation))
    return spins


def count_functions(molecule: Molecule, basis: str, cartesian: bool = False) -> int:
    """The size of the basis, for an estimate of memory before the run."""
    return int(_mole(molecule, basis, cartesian).nao)


def _mole(molecule: Molecule, basis: str, cartesian: bool) -> Any:
    from pyscf import gto

    shells = _load_basis(basis, molecule.symbols)
    labels = {s: s.replace("@", "ghost-") for s in molecule.symbols if s != "@X"}
    centres = zip(molecule.symbols, molecule.positions.tolist(), strict=True)
    mole = gto.M(
        atom=[(labels[symbol], position) for symbol, position in centres if symbol in labels],
        basis={label: shells[symbol.lstrip("@")] for symbol, label in labels.items()},
        unit="bohr",
        charge=molecule.charge,
        spin=molecule.spin,
        cart=cartesian,
        verbose=0,
        parse_arg=False,
    )
    if max(mole.nelec) > mole.nao:
        raise InputError(f"basis {basis!r} has {mole.nao} functions for {max(mole.nelec)} orbitals")
    return mole


def _fitting_basis(mole: Any, basis: str) -> dict[str, Any]:
    """Chosen by element: PySCF would give a ghost fewer functions, and so spoil counterpoise."""
    from pyscf import df, gto

    chosen = {}
    for label in mole.basis:
        element = label.removeprefix("ghost-")
        with warnings.catch_warnings(action="ignore"):
            atom = gto.M(atom=element, basis=basis, spin=None, verbose=0, parse_arg=False)
            chosen[label] = gto.format_basis(df.make_auxbasis(atom))[element]
    return chosen


def _solver(mole: Any, method: str, alpha: float) -> Any:
    if method in ("hf", "rohf"):
        from pyscf.scf import hf, rohf, uhf

        open_shell = rohf.ROHF if method == "rohf" else uhf.UHF
        return (open_shell if mole.spin else hf.RHF)(mole)
    from pyscf.dft import rks, uks

    solver = (uks.UKS if mole.spin else rks.RKS)(mole)
    # Slater's exchange is X-alpha with alpha = 2/3.
    own = {"lda": "slater,vwn5", "xalpha": f"{1.5 * alpha:.16f}*slater,"}
    solver.xc = own.get(method) or recipe_of(method).code
    solver.grids.set(**_GRIDS[model_of(method).order])
    return solver


def _load_basis(basis: str, symbols: Iterable[str]) -> dict[str, Any]:
    if not _BASIS_NAME.fullmatch(basis) or os.path.isfile(basis):
        raise InputError(f"{basis!r} is not the name of a Gaussian basis, such as cc-pVDZ")
    shells = {}
    for element in sorted({symbol.lstrip("@") for symbol in symbols} - {"X"}):
        shells[element] = _shells(basis, element)
        if not shells[element]:
            raise _missing_basis(basis, element)
        if _VALENCE_ONLY.search(basis) or _has_core_potential(basis, element):
            raise InputError(
                f"basis {basis!r} is made for a core potential on {element}, so it cannot be "
                "compared with an all-electron energy"
            )
        if (share := _core_binding(element, shells[element])) < _LEAST_CORE_BINDING:
            raise InputError(
                f"basis {basis!r} holds only {share:.0%} of the 1s level of {element}: it is made "
                "for a core potential or a relativistic Hamiltonian, so it cannot be compared "
                "with a non-relativistic all-electron energy"
            )
    return shells


def _core_binding(element: str, shells: Any) -> float:
    """The lowest level of one electron at the bare nucleus, over the exact -Z²/2."""
    from pyscf import gto

    s_shells = [shell for shell in shells if shell[0] == 0]
    if not s_shells:
        return 0.0
    z = gto.charge(element)
    ion = gto.M(atom=element, basis={element: s_shells}, spin=z % 2, verbose=0, parse_arg=False)
    norms, vectors = np.linalg.eigh(ion.intor("int1e_ovlp"))
    orthonormal = vectors[:, norms > 1e-10] / np.sqrt(norms[norms > 1e-10])
    hamiltonian = orthonormal.T @ (ion.intor("int1e_kin") + ion.intor("int1e_nuc")) @ orthonormal
    return max(0.0, float(np.linalg.eigvalsh(hamiltonian)[0]) / (-(z**2) / 2))


def _shells(basis: str, element: str) -> Any:
    """PySCF turns to Basis Set Exchange for what it does not hold itself."""
    from pyscf import gto

    try:
        with warnings.catch_warnings(action="ignore"):
            return gto.format_basis({element: basis})[element]
    except (RuntimeError, KeyError, ValueError, IndexError, OSError):
        return None


def _has_core_potential(basis: str, element: str) -> bool:
    from pyscf import gto

    if gto.charge(element) < 3:
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            return bool(gto.basis.load_ecp(basis.removeprefix("unc-"), element))
    except (RuntimeError, KeyError, TypeError, OSError):
        return False


def _missing_basis(basis: str, element: str) -> InputError:
    from basis_set_exchange import get_all_basis_names

    known = {name.lower(): name for name in get_all_basis_names()}
    if basis.lower() in known or _shells(basis, "C"):
        return InputError(f"basis {basis!r} has no functions for {element}")
    nearest = get_close_matches(basis.lower(), known, n=1)
    hint = f" Did you mean {known[nearest[0]]!r}?" if nearest else ""
    return InputError(f"neither PySCF nor Basis Set Exchange knows the basis {basis!r}.{hint}")
