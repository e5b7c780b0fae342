"""The first solution: choose the solver, and find the ground state on its coarsest mesh."""

from collections.abc import Iterable
from dataclasses import dataclass
from time import process_time

import numpy as np

from femhf.errors import InputError
from femhf.scf.filling import (
    DEGENERATE,
    Filling,
    could_part_fill_a_shell,
    describe,
    filling_with_half_shells,
    likely_fillings,
    splits_a_degenerate_shell,
)
from femhf.scf.ground_state import Search, filling_of
from femhf.scf.guess import SpinLevels, screened_levels, tilted
from femhf.scf.iterate import Settings, Solution
from femhf.scf.occupation import given_filling, names_fit
from femhf.scf.orbitals import Block
from femhf.solver.ladder import rung_of
from femhf.solver.problem import Problem
from femhf.solver.start import Start, starting_blocks
from femhf.solver.uncertainty import Rung
from femhf.spaces.base import Space

_TOLERANCE = 3e-6  # hartree; enough to rank states, find soft modes and leave a saddle point
_EXCITED_LEVELS = 14  # within reach of a given occupation: up to hydrogen's 3d
_SHAPES = {"radial": "spherical", "diatomic": "cylindrical"}


@dataclass(frozen=True)
class Coarse:
    problem: Problem
    solution: Solution
    rung: Rung
    guess: list[Block]  # what the solution was converged from
    warnings: list[str]
    part_filled: bool  # it splits a degenerate shell
    doubtful: bool  # a state that this solver cannot hold may lie lower


def find_ground_state(
    problems: Iterable[Problem], start: Start | None, settings: Settings
) -> Coarse:
    """With the first of the solvers that can hold it."""
    doubted = None
    for problem in problems:
        coarse = _solve_coarse(problem, start, settings)
        if coarse is None:
            continue
        if coarse.doubtful and _may_hand_on(problem):
            doubted = coarse
        elif doubted and not coarse.part_filled:  # three dimensions have settled the doubt
            return doubted
        else:
            if coarse.doubtful:
                coarse.warnings.append(
                    f"the result is the lowest state that is {_SHAPES[problem.solver]}; the 3d "
                    "solver may find a lower one with a part-filled shell"
                )
            return coarse
    raise AssertionError("the last solver never hands on")


def _solve_coarse(problem: Problem, start: Start | None, settings: Settings) -> Coarse | None:
    """None if the ground state lacks the solver's symmetry and another solver may follow."""
    started = process_time()
    options, molecule = problem.options, problem.molecule
    space, expected = problem.family.mesh(problem.first_margin, problem.family.coarse_error)
    excited = _EXCITED_LEVELS if options.occupation and problem.solver != "3d" else 0
    levels = screened_levels(space, problem.model, problem.electrons, excited)
    fillings = _fillings(problem, space, levels)
    if not fillings:
        return None
    by_spin = levels
    if options.break_symmetry:
        by_spin = {s: tilted(space, own, 1 if s == "alpha" else -1) for s, own in levels.items()}
    search = Search(space, problem.model, by_spin, min(_TOLERANCE, expected / 100), settings)
    own = None if start is None else starting_blocks(start, problem, space)
    halved = any(space.whole_shell(label) != label for _, label in fillings[0])
    if options.occupation or halved:
        starts = [own if own and filling_of(own) == fillings[0] else search.blocks(fillings[0])]
        solution, warnings = search.converge(starts[0]), []
        if halved and molecule.electrons > 1:
            warnings.append(
                f"the result is for {describe(space, fillings[0])} with a complex orbital in the "
                "half-filled shell; the 3d solver's real orbitals give a slightly different state"
            )
    else:
        starts, broken = _competitors(problem, search, levels, fillings, own)
        solution, lowest = search.lowest(starts)
        if not lowest and _may_hand_on(problem):
            return None
        warnings = _state_warnings(
            problem, space, levels, filling_of(solution.state.blocks), lowest
        )
        if broken and solution.converged:
            warnings += _lower_state_warning(search, solution, broken)
    filling = filling_of(solution.state.blocks)
    guess = next((s for s in starts if filling_of(s) == filling), solution.state.blocks)
    rung = rung_of(solution, problem.first_margin, expected, process_time() - started)
    chosen = not (options.occupation or halved)
    part_filled = chosen and splits_a_degenerate_shell(space, levels, filling)
    doubtful = chosen and _may_be_lower_in_3d(problem, space, levels, filling)
    return Coarse(problem, solution, rung, guess, warnings, part_filled, doubtful)


def _may_hand_on(problem: Problem) -> bool:
    return problem.options.solver == "auto" and problem.solver != "3d"


def _fillings(problem: Problem, space: Space, levels: SpinLevels) -> list[Filling]:
    if text := problem.options.occupation:
        if _may_hand_on(problem) and not names_fit(space, text):
            return []
        return [given_filling(space, levels, problem.electrons, text)]
    fillings = likely_fillings(space, levels, problem.electrons)[0]
    if fillings or _may_hand_on(problem):
        return fillings
    if halved := filling_with_half_shells(space, levels, problem.electrons):
        return [halved]
    raise InputError(
        f"with charge {problem.molecule.charge} and spin {problem.molecule.spin} a degenerate "
        f"shell is part filled, which the {problem.solver} solver cannot hold; use --solver auto, "
        "or give another --spin or an --occupation"
    )


def _competitors(
    problem: Problem,
    search: Search,
    levels: SpinLevels,
    fillings: list[Filling],
    own: list[Block] | None,
) -> tuple[list[list[Block]], Filling | None]:
    """The starts, and a filling that is barred from them.

    Where closed shells are within reach, as in C2, a determinant that part fills one is not the
    answer, whichever solver runs. The guess competes with a user's start, which may be poor.
    """
    whole = [f for f in fillings if not splits_a_degenerate_shell(search.space, levels, f)]
    allowed = whole if whole and problem.molecule.spin == 0 else fillings
    starts = [search.blocks(f) for f in allowed if not own or f != filling_of(own)]
    return [own, *starts] if own else starts, next((f for f in fillings if f not in allowed), None)


def _lower_state_warning(search: Search, solution: Solution, other: Filling) -> list[str]:
    gain = solution.state.energy - search.converge(search.blocks(other)).state.energy
    warning = (
        f"a determinant with a part-filled degenerate shell lies {gain:.2g} Ha lower; "
        f'--occupation "{describe(search.space, other)}" gives it'
    )
    return [warning] if gain > 1e-4 else []


def _may_be_lower_in_3d(problem: Problem, space: Space, levels: SpinLevels, best: Filling) -> bool:
    if problem.solver == "3d":
        return False
    if np.count_nonzero(problem.nuclei.charges) == 1:  # its σ and π levels are one shell
        return likely_fillings(space, levels, problem.electrons)[1] > DEGENERATE
    return problem.molecule.spin > 0 and could_part_fill_a_shell(space, levels, best)


def _state_warnings(
    problem: Problem, space: Space, levels: SpinLevels, filling: Filling, lowest: bool
) -> list[str]:
    state = f"the single determinant {describe(space, filling)}"
    warnings = []
    if not lowest:
        warnings.append(f"an empty orbital lies below a filled one; the result is for {state}")
    if problem.options.break_symmetry:
        return warnings
    if splits_a_degenerate_shell(space, levels, filling):
        others = ["another --spin"] * (problem.molecule.spin == 0)
        others += ["--break-symmetry"] * int(np.count_nonzero(problem.nuclei.charges) > 1)
        hint = f", and {' or '.join(others)} may give a lower one" if others else ""
        warnings.append(f"a degenerate shell is part filled; the result is for {state}{hint}")
    return warnings
