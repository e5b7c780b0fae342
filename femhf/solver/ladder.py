"""Climb a family of meshes, each solution starting the next, until the uncertainty is met."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil, log
from time import process_time

from femhf.scf.iterate import Settings, Solution, converge
from femhf.scf.orbitals import transferred
from femhf.solver.box import Tail
from femhf.solver.problem import Problem
from femhf.solver.resources import Estimate, estimate_cost, memory_limit
from femhf.solver.uncertainty import LEAST_RUNGS, Rung, measured_scales, mesh_error
from femhf.spaces.base import Space

# The factor in the error from one rung to the next. A short step is lost in the noise; a long one
# leans too much on the expected errors.
_SHORTEST_STEP, _LONGEST_STEP = 5.0, 20.0
_BOX_SHARE = 0.02  # of the precision
_MESH_SHARE = 0.55  # aimed at; a near miss would cost a whole further rung
_MOST_RUNGS = 12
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
        tolerance = final_tolerance(self.problem)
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
            loose = max(0.02 * self._scale() * expected, tolerance)
            goal = tolerance if looks_final else loose
            solution = converge(finer, self.problem.model, blocks, goal, self.settings, softness)
            self.add(solution, margin, expected, process_time() - started)
        if solution.error > tolerance:
            del solution
            solution = converge(
                space, self.problem.model, blocks, tolerance, self.settings, softness
            )
            last = self.rungs.pop()
            self.add(solution, last.margin, last.expected, last.cpu_seconds, last.iterations)
            self.budget = self._budget(solution, tail)
        return solution

    def add(
        self, solution: Solution, margin: float, expected: float, seconds: float, earlier: int = 0
    ) -> None:
        self.rungs.append(rung_of(solution, margin, expected, seconds, earlier))

    def _scale(self) -> float:
        return max(measured_scales(self.rungs), default=self.problem.family.typical_scale) or 1e-9

    def _budget(self, solution: Solution, tail: Tail) -> dict[str, float]:
        state = solution.state
        return {
            "mesh": mesh_error(self.rungs, self.problem.family.safety),
            "box": tail.error(state.space.margin),
            "exterior": state.space.kernel_error * self.problem.molecule.electrons / 2,
            "scf": solution.error,
            "geometry": self.problem.geometry_error,
            "rounding": state.rounding_error,
        }

    def _next_step(self, tail: Tail) -> tuple[Space, float, float, bool] | None:
        """The next mesh with its margin and expected error, and whether it should be the last."""
        problem, last, budget = self.problem, self.rungs[-1], self.budget
        precision, margin = problem.precision, last.margin
        if not tail.bound:
            if last.expected <= _UNBOUND_PRECISION:
                return None
            precision = max(precision, _UNBOUND_PRECISION)
        else:
            # In one and two dimensions a wide box is free, and it helps the orbital energies.
            allowance = _BOX_SHARE * (precision if problem.solver == "3d" else min(precision, 1e-7))
            margin = tail.margin_for(allowance)
            if budget["box"] < 5 * allowance and margin > 0.75 * last.margin:
                margin = last.margin  # then each mesh contains the one before
            # No mesh lowers these; past them the ladder stops, and the result says so.
            floor = budget["rounding"] + budget["geometry"] + tail.error(margin)
            precision = max(precision, 1.2 * floor)
            total = (
                sum(budget.values()) - budget["scf"] + min(budget["scf"], final_tolerance(problem))
            )
            if len(self.rungs) >= LEAST_RUNGS and total <= precision:
                return None
        wanted = _MESH_SHARE * precision / (problem.family.safety * self._scale())
        steps = max(
            ceil(log(last.expected / wanted, _LONGEST_STEP)), LEAST_RUNGS - len(self.rungs), 1
        )
        factor = max((last.expected / wanted) ** (1 / steps), _SHORTEST_STEP)
        limit = memory_limit(problem.options.memory)
        for attempt in (factor, _SHORTEST_STEP, 2.5):
            space, expected = problem.family.mesh(margin, last.expected / attempt)
            if expected > last.expected / 2 or len(self.rungs) >= _MOST_RUNGS:
                self.warnings.append("the solver has no finer mesh")
                return None
            if (cost := cost_of(problem, space)).memory_mb <= limit:
                return space, margin, expected, steps == 1
        self.warnings.append(
            f"the next mesh needs about {cost.memory_mb:,.0f} MB of memory, and {limit:,.0f} MB "
            "are at hand"
        )
        return None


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


def cost_of(problem: Problem, space: Space) -> Estimate:
    return estimate_cost(space, list(problem.electrons.values()), problem.options)


def last_mesh(problem: Problem) -> Space:
    """Where the ladder should end, before anything is known of the solution."""
    family = problem.family
    error = _MESH_SHARE * problem.precision / (family.safety * family.typical_scale)
    return family.mesh(problem.first_margin, min(error, family.coarse_error / _SHORTEST_STEP**2))[0]


def final_tolerance(problem: Problem) -> float:
    """Hartree. Properties are of first order in the orbitals' error, and the energy of second."""
    options = problem.options
    if problem.solver != "3d":
        return 1e-17 if options.single_mesh else min(max(problem.precision**2, 1e-18), 1e-12)
    tolerance = 1e-9 if options.single_mesh else 1e-3 * problem.precision
    if any(problem.model.field):
        return min(tolerance, 1e-12)
    return min(tolerance, 2e-10) if options.forces else tolerance
