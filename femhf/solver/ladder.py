"""Climb a family of meshes, each solution starting the next, until the uncertainty is met."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import ceil, log
from time import process_time

from femhf.scf.iterate import Settings, Solution, converge
from femhf.scf.orbitals import transferred
from femhf.solver.box import Tail
from femhf.solver.problem import MESH_SHARE, Problem
from femhf.solver.resources import memory_limit
from femhf.spaces.base import Space
from femhf.spaces.rungs import Rung, measured_scales

LEAST_STEP = 2.5  # in the error, if memory allows no more; a shorter one would measure nothing
_MOST_RUNGS = 12  # more than any family has between its coarsest mesh and rounding
_UNBOUND_PRECISION = 1e-3  # enough to show a state that depends on the box anyway


@dataclass
class Ladder:
    problem: Problem
    settings: Settings
    rungs: list[Rung] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    budget: dict[str, float] = field(default_factory=dict)

    def climb(self, start: list[Solution], on_rung: Callable[[Solution], None]) -> Solution:
        """`start` holds the solution of the last rung, and is emptied so that it can be freed."""
        solution = start.pop()
        tolerance = self.problem.final_tolerance
        while True:
            tail = Tail.of(solution.state)
            self.budget = self._budget(solution, tail)
            if not solution.converged:
                return solution
            on_rung(solution)
            step = self._next_step(tail)
            blocks, space = solution.state.blocks, solution.state.space
            softness = solution.softness
            if step is None:
                break
            finer, margin, expected, looks_final = step
            started = process_time()
            del solution
            blocks = transferred(blocks, space, finer)
            del space
            loose = max(self.problem.family.passing_tolerance(self._scale() * expected), tolerance)
            goal = tolerance if looks_final else loose
            solution = converge(finer, self.problem.model, blocks, goal, self.settings, softness)
            self.rungs.append(
                self.problem.rung(solution, margin, expected, process_time() - started)
            )
        if solution.error > tolerance:
            del solution
            solution = converge(
                space, self.problem.model, blocks, tolerance, self.settings, softness
            )
            last = self.rungs.pop()
            again = self.problem.rung(solution, last.margin, last.expected, last.cpu_seconds)
            self.rungs.append(replace(again, iterations=last.iterations + again.iterations))
            self.budget = self._budget(solution, tail)
        return solution

    def _scale(self) -> float:
        return max(measured_scales(self.rungs), default=self.problem.family.typical_scale) or 1e-9

    def _budget(self, solution: Solution, tail: Tail) -> dict[str, float]:
        mesh = self.problem.family.mesh_error(self.rungs)
        return {"mesh": mesh, **self.rungs[-1].parts, **side_errors(self.problem, solution, tail)}

    def _next_step(self, tail: Tail) -> tuple[Space, float, float, bool] | None:
        """The next mesh with its margin and expected error, and whether it should be the last."""
        problem, last, budget = self.problem, self.rungs[-1], self.budget
        family, precision, margin = problem.family, problem.precision, last.margin
        if not tail.bound:
            if last.expected <= _UNBOUND_PRECISION:
                return None
            precision = max(precision, _UNBOUND_PRECISION)
        else:
            allowance = family.box_allowance(precision)
            margin = tail.margin_for(allowance)
            if budget["box"] < 5 * allowance and margin > 0.75 * last.margin:
                margin = last.margin  # then each mesh contains the one before
            # No mesh lowers these; past them the ladder stops, and the result says so.
            floor = budget["rounding"] + budget["geometry"] + tail.error(margin)
            precision = max(precision, 1.2 * floor)
            total = (
                sum(budget.values()) - budget["scf"] + min(budget["scf"], problem.final_tolerance)
            )
            if len(self.rungs) >= family.least_rungs and total <= precision:
                return None
        wanted = MESH_SHARE * precision / (family.safety * self._scale())
        steps = max(
            ceil(log(last.expected / wanted, family.longest_step)),
            family.least_rungs - len(self.rungs),
            1,
        )
        factor = max((last.expected / wanted) ** (1 / steps), family.shortest_step)
        limit = memory_limit(problem.options.memory)
        for attempt in (factor, family.shortest_step, LEAST_STEP):
            space, expected = family.mesh(margin, last.expected / attempt)
            if expected > last.expected / 2 or len(self.rungs) >= _MOST_RUNGS:
                self.warnings.append("the solver has no finer mesh")
                return None
            if (cost := problem.cost(space)).memory_mb <= limit:
                return space, margin, expected, steps == 1
        self.warnings.append(
            f"the next mesh needs about {cost.memory_mb:,.0f} MB of memory, and {limit:,.0f} MB "
            "are at hand"
        )
        return None


def side_errors(problem: Problem, solution: Solution, tail: Tail) -> dict[str, float]:
    """The parts of the budget that do not come from the discretisation."""
    state = solution.state
    return {
        "box": tail.error(state.space.margin),
        "scf": solution.error,
        "geometry": problem.geometry_error,
        "rounding": state.rounding_error,
    }


def rung_of(
    solution: Solution, margin: float, expected: float, seconds: float, earlier: int = 0
) -> Rung:
    state, space = solution.state, solution.state.space
    return Rung(
        energy=state.energy,
        expected=expected,
        noise=solution.error + state.rounding_error,
        softness=solution.softness,
        margin=margin,
        p=max(order for axis in space.axes for order in axis.orders),
        xmax=space.extent,
        n_dof=space.n_dof,
        iterations=earlier + len(solution.history),
        cpu_seconds=seconds,
    )
