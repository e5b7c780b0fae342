"""One calculation, from Python."""

from collections.abc import Callable
from dataclasses import replace
from time import perf_counter, process_time
from typing import Any

from femhf.errors import InputError
from femhf.io.geometry.load import load_molecule
from femhf.result import Result
from femhf.solver.calculation import Calculation
from femhf.solver.checkpoint import Checkpoint
from femhf.solver.checks import checked_options
from femhf.solver.resources import Estimate, peak_memory_mb
from femhf.solver.saved import write_run
from femhf.solver.summary import summarise
from femhf.solver.wavefunction import Wavefunction
from femhf.spaces.base import Space
from femhf.threads import worker_threads

_NUMEROV_COST = Estimate(memory_mb=150, seconds=3, n_dof=0)


def solve(
    system: object,
    *,
    unit: str = "angstrom",
    charge: int | None = None,
    spin: int | None = None,
    frame: int | None = None,
    **options: Any,
) -> Result:
    """The energy of a system at the basis-set limit, with its uncertainty.

    >>> round(solve("He", precision=1e-8).energy, 7)
    -2.86168

    `system` is a geometry file, an element or ion, a built-in name, inline text or `ase.Atoms`.
    The options are those of `femhf solve`, listed in docs/solve.md. Bad input raises `InputError`.
    A run that falls short returns a result whose `converged` is false and whose `warnings` say why.
    """
    return execute(prepare(system, unit, charge, spin, frame, options))


def estimate(
    system: object,
    *,
    unit: str = "angstrom",
    charge: int | None = None,
    spin: int | None = None,
    frame: int | None = None,
    **options: Any,
) -> Estimate:
    """What `solve` would need; it refuses the same input, except for this machine's memory."""
    calculation = prepare(system, unit, charge, spin, frame, options)
    if calculation.options.solver == "numerov":
        return _NUMEROV_COST
    with worker_threads():
        return calculation.estimate()


def prepare(
    system: object,
    unit: str,
    charge: int | None,
    spin: int | None,
    frame: int | None,
    keywords: dict[str, Any],
) -> Calculation:
    options = checked_options(keywords)
    molecule = load_molecule(system, unit, charge, spin, frame)
    like = None
    if options.mesh_like:
        like = load_molecule(options.mesh_like, unit, molecule.charge, molecule.spin)
        if like.numbers != molecule.numbers:
            raise InputError("mesh_like must have the same atoms in the same order")
    return Calculation(molecule, options, like)


def execute(
    calculation: Calculation, on_iteration: Callable[[Space, int, float, float], None] | None = None
) -> Result:
    molecule, options = calculation.molecule, calculation.options
    if options.solver == "numerov":
        from femhf.solver.numerov import solve_numerov

        return solve_numerov(molecule, options)
    if on_iteration:
        calculation = replace(calculation, on_iteration=on_iteration)
    cpu_started, wall_started = process_time(), perf_counter()
    checkpoint = Checkpoint(molecule, options)
    try:
        with worker_threads():
            result = summarise(calculation.run(checkpoint))
    except MemoryError as error:
        raise InputError(
            "the memory ran out; ask for less, or give the true limit with --memory"
        ) from error
    result.cpu_seconds = process_time() - cpu_started
    result.wall_seconds = perf_counter() - wall_started
    result.peak_memory_mb = peak_memory_mb()
    if options.save:
        assert isinstance(result._wavefunction, Wavefunction)
        with worker_threads():
            write_run(options.save, result._wavefunction, {"result": result.to_dict()})
        checkpoint.discard()
    return result
