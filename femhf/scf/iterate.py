"""The self-consistent iteration on one mesh."""

from collections.abc import Callable
from dataclasses import dataclass
from time import process_time

from femhf.scf.fock import Model
from femhf.scf.orbitals import Block
from femhf.scf.state import State
from femhf.scf.updates import Descent, Diis, FixedPoint, Update
from femhf.spaces.base import Space

# The energy still to be gained is that of the next step times the softness of the softest mode.
_SOFTNESS = 5.0


def silent(space: Space, iteration: int, energy: float, residual: float) -> None:
    """Show no progress."""


@dataclass(frozen=True)
class Settings:
    max_iterations: int = 150
    plain: bool = False
    on_iteration: Callable[[Space, int, float, float], None] = silent


@dataclass(frozen=True)
class Solution:
    state: State
    converged: bool
    history: list[dict[str, float]]  # the electrons' energy, residual and seconds per iteration

    @property
    def error(self) -> float:
        """An estimate of the energy above the self-consistent one."""
        return _SOFTNESS * abs(self.state.gain)


def converge(
    space: Space, model: Model, blocks: list[Block], tolerance: float, settings: Settings
) -> Solution:
    """Iterate until `Solution.error` is within `tolerance`.

    DIIS seeks any stationary point and may circle. If it stalls or settles uphill, a descent
    takes over from the lowest orbitals that it met.
    """
    update: Update = FixedPoint() if settings.plain else Diis()
    history: list[dict[str, float]] = []
    lowest_energy, lowest_blocks = float("inf"), blocks
    guarded = space.variational and not settings.plain
    while True:
        started = process_time()
        state = State(space, model, blocks, rough=isinstance(update, Diis))
        residual = abs(state.gain) ** 0.5
        history.append({"energy": state.energy, "residual": residual})
        settings.on_iteration(space, len(history), state.energy, residual)
        if state.energy + state.rounding_error < lowest_energy:
            lowest_energy, lowest_blocks = state.energy + state.rounding_error, state.blocks
        excess = state.energy - state.rounding_error - lowest_energy if guarded else 0.0
        converged = _SOFTNESS * abs(state.gain) <= tolerance and excess <= tolerance
        if converged or len(history) >= settings.max_iterations:
            history[-1]["seconds"] = process_time() - started
            del update, blocks, lowest_blocks
            if state.rounding_error > tolerance:
                state.field.sharpen_energy()
                history[-1]["energy"] = state.energy
            return Solution(state, converged, history)
        if guarded and isinstance(update, Diis) and _astray(history, excess):
            update, blocks = Descent(), lowest_blocks
        else:
            blocks = update.next_orbitals(state)
        history[-1]["seconds"] = process_time() - started
        del state  # its grids would otherwise double the memory during the next build


def _astray(history: list[dict[str, float]], excess: float) -> bool:
    residuals = [row["residual"] for row in history]
    stalled = len(residuals) > 8 and min(residuals[-6:]) > 0.5 * min(residuals[:-6])
    return stalled or excess > 20 * residuals[-1] ** 2
