"""The first solution: choose the solver, and find the ground state on its coarsest mesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import process_time

import numpy as np

from femhf.errors import InputError
from femhf.precision.ladder import rung_of
from femhf.precision.uncertainty import Rung
from femhf.run.problem import Problem
from femhf.run.start import Start, starting_blocks
from femhf.scf.filling import (
    DEGENERATE,
    Filling,
    could_part_fill_a_shell,
    describe,
    given_filling,
    likely_fillings,
    splits_a_degenerate_shell,
)
from femhf.scf.ground_state import Search, filling_of
from femhf.scf.guess import Levels, screened_levels, tilted
from femhf.scf.iterate import Settings, Solution
from femhf.scf.orbitals import Block
from femhf.spaces.base import Space

_TOLERANCE = 2e-5  # hartree; enough to rank states and to leave a saddle point
_SHAPES = {"radial": "spherical", "diatomic": "cylindrical"}


@dataclass(frozen=True)
class Coarse:
    problem: Problem
    solution: Solution
    rung: Rung
    guess: list[Block]  # what the solution was converged from
    warnings: list[str]


def solve_coarse(problem: Problem, start: Start | None, settings: Settings) -> Coarse | None:
    """None if the ground state lacks the solver's symmetry and another solver may follow."""
    started = process_time()
    options, molecule = problem.options, problem.molecule
    space, expected = problem.family.mesh(problem.first_margin, problem.family.coarse_error)
    levels = screened_levels(space, problem.model, molecule.electrons, molecule.spin)
    fillings = _fillings(problem, space, levels)
    if not fillings:
        return None
    by_spin = dict.fromkeys(problem.electrons, levels)
    if options.break_symmetry:
        by_spin = {"alpha": tilted(space, levels, 1), "beta": tilted(space, levels, -1)}
    search = Search(space, problem.model, by_spin, min(_TOLERANCE, expected / 100), settings)
    # Where closed shells are within reach, as in C2, a determinant that part fills one is
    # not the answer, whichever solver runs, but the user is told if it lies lower.
    whole = [f for f in fillings if not splits_a_degenerate_shell(space, levels, f)]
    closed = whole and molecule.spin == 0
    broken = [f for f in fillings if closed and f not in whole]
    starts = [search.blocks(filling) for filling in fillings if filling not in broken]
    if start is not None:
        # The guess's other fillings still compete, so a poor start cannot trap the run.
        own = starting_blocks(start, problem, space)
        if not options.occupation or filling_of(own) in fillings:
            starts = [own, *(blocks for blocks in starts if filling_of(blocks) != filling_of(own))]
    if options.occupation:
        solution, lowest = search.converge(starts[0]), True
    else:
        solution, lowest = search.lowest(starts)
    if not lowest and options.solver == "auto" and problem.solver != "3d":
        return None
    filling = filling_of(solution.state.blocks)
    guess = next((s for s in starts if filling_of(s) == filling), solution.state.blocks)
    rung = rung_of(solution, problem.first_margin, expected, process_time() - started)
    warnings = _state_warnings(problem, space, levels, filling, lowest)
    if broken and solution.converged:
        gain = solution.state.energy - search.converge(search.blocks(broken[0])).state.energy
        if gain > _TOLERANCE:
            warnings.append(
                f"a determinant with a part-filled degenerate shell lies {gain:.2g} Ha lower; "
                f'--occupation "{describe(space, broken[0])}" gives it'
            )
    return Coarse(problem, solution, rung, guess, warnings)


def _fillings(problem: Problem, space: Space, levels: Levels) -> Sequence[Filling]:
    options = problem.options
    may_hand_on = options.solver == "auto" and problem.solver != "3d"
    if options.occupation:
        try:
            return [given_filling(space, levels, problem.electrons, options.occupation)]
        except InputError as error:
            if may_hand_on and str(error).startswith("unknown symmetry"):
                return []
            raise
    fillings = likely_fillings(space, levels, problem.electrons)[0]
    if may_hand_on and (not fillings or _may_be_lower_in_3d(problem, space, levels, fillings[0])):
        return []
    if not fillings:
        raise InputError(
            f"with charge {problem.molecule.charge} and spin {problem.molecule.spin} a degenerate "
            f"shell is part filled, so the state is not {_SHAPES.get(problem.solver, 'bound')}; "
            "use --solver auto, or give another --spin or an --occupation"
        )
    return fillings


def _may_be_lower_in_3d(problem: Problem, space: Space, levels: Levels, best: Filling) -> bool:
    if problem.solver == "3d":
        return False
    if np.count_nonzero(problem.nuclei.charges) == 1:  # its σ and π levels are one shell
        return likely_fillings(space, levels, problem.electrons)[1] > DEGENERATE
    return problem.molecule.spin > 0 and could_part_fill_a_shell(space, levels, best)


def _state_warnings(
    problem: Problem, space: Space, levels: Levels, filling: Filling, lowest: bool
) -> list[str]:
    state = f"the single determinant {describe(space, filling)}"
    warnings = []
    if not lowest:
        warnings.append(f"an empty orbital lies below a filled one; the result is for {state}")
    options = problem.options
    if options.occupation or options.break_symmetry:
        return warnings
    if splits_a_degenerate_shell(space, levels, filling):
        hint = "; another --spin may lie lower" if problem.molecule.spin == 0 else ""
        warnings.append(f"a degenerate shell is part filled; the result is for {state}{hint}")
    elif _may_be_lower_in_3d(problem, space, levels, filling):
        warnings.append(
            f"the result is for {state}, the lowest that is {_SHAPES[problem.solver]}; the 3d "
            "solver may find a lower one with a part-filled shell"
        )
    return warnings
