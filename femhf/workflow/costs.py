"""The memory and time that a run will take, known before it starts."""

from typing import NamedTuple

from femhf.api import estimate
from femhf.errors import InputError
from femhf.reference.gaussian import count_functions
from femhf.studies.geometry import as_molecule
from femhf.studies.runs import Run
from femhf.workflow.compute import GAUSSIAN_MEMORY_MB, system_keywords

NOT_GAUSSIAN = {"occupation", "break_symmetry", "state"}  # options that a basis run lacks
_PYSCF_MB = 350
_PYSCF_SECONDS_PER_INTEGRAL = 3e-8  # of n⁴, as measured from cc-pVQZ to cc-pV5Z on a 2 GHz core
_AUXILIARY_RATIO = 3  # fitting functions per function
_PYSCF_SECONDS_PER_FITTED = 5e-7  # as measured on benzene–water in aug-cc-pVDZ


class Cost(NamedTuple):
    memory_mb: float
    seconds: float


def estimate_cost(run: Run) -> Cost:
    """Raises InputError for a run that is invalid or absurd."""
    try:
        if run.is_gaussian:
            return _gaussian_cost(run)
        found = estimate(
            run.system.geometry, **system_keywords(run.inputs), **run.inputs["options"]
        )
    except InputError as error:
        raise InputError(f"{run.describe()}: {error}") from error
    return Cost(found.memory_mb, found.seconds)


def _gaussian_cost(run: Run) -> Cost:
    if unsupported := run.inputs["options"].keys() & NOT_GAUSSIAN:
        raise InputError(f"a Gaussian basis cannot be compared when `{min(unsupported)}` is set")
    cartesian = run.options.get("cartesian", False)
    functions = count_functions(as_molecule(run.system), run.options["basis"], cartesian)
    if run.options.get("density_fit"):
        fitted = _AUXILIARY_RATIO * functions**3 / 2  # integrals of eight bytes, kept or on disk
        memory_mb = _PYSCF_MB + min(8 * fitted / 1e6, GAUSSIAN_MEMORY_MB)
        return Cost(memory_mb, 2 + _PYSCF_SECONDS_PER_FITTED * fitted)
    integrals = functions**4
    # Eight bytes each, and eightfold symmetry.
    memory_mb = _PYSCF_MB + min(integrals / 1e6, GAUSSIAN_MEMORY_MB)
    return Cost(memory_mb, 2 + _PYSCF_SECONDS_PER_INTEGRAL * integrals)
