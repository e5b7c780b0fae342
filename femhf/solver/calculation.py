"""The two kinds of run: to a precision, and on one mesh."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import isfinite
from time import process_time

from femhf.errors import InputError
from femhf.molecule.molecule import Molecule
from femhf.options import Options
from femhf.scf.iterate import Settings, Solution, converge, silent
from femhf.scf.orbitals import Block, transferred
from femhf.solver.box import Tail
from femhf.solver.checkpoint import Checkpoint, Progress
from femhf.solver.coarse import find_ground_state
from femhf.solver.ladder import Ladder, cost_of, final_tolerance, last_mesh, rung_of
from femhf.solver.problem import Problem, pose, solvers_to_try
from femhf.solver.resources import Estimate, check_fits
from femhf.solver.single_mesh import single_mesh
from femhf.solver.start import Start, direct_transfer, load_start
from femhf.solver.summary import Outcome, wavefunction_of
from femhf.spaces.base import Space

_NOTABLE_BOX_ERROR = 1e-5  # hartree, on a mesh that the user chose
_NOTABLE_DISPLACEMENT = 1e-9  # bohr
_WARM_UP_GAIN = 3  # a mesh must be this much smaller than the target to be worth solving first


@dataclass(frozen=True)
class Calculation:
    molecule: Molecule
    options: Options
    like: Molecule | None  # the geometry of `mesh_like`
    on_iteration: Callable[[Space, int, float, float], None] = silent

    def estimate(self) -> Estimate:
        problem = self._pose(solvers_to_try(self.molecule, self.options)[0])
        if self.options.single_mesh:
            return cost_of(problem, self._single_mesh(problem))
        return cost_of(problem, last_mesh(problem))

    def run(self, checkpoint: Checkpoint) -> Outcome:
        start = load_start(self.molecule, self.options)
        if self.options.single_mesh:
            outcome = self._on_one_mesh(start)
        else:
            outcome = self._to_precision(start, checkpoint)
        notes = outcome.warnings
        if (moved := outcome.problem.displacements.max()) > _NOTABLE_DISPLACEMENT:
            notes.append(f"the geometry was symmetrised, which moved a nucleus by {moved:.1e} bohr")
        if not outcome.solution.converged:
            notes.append(
                f"the SCF did not converge in {len(outcome.solution.history)} iterations, so the "
                "energy is not a result; raise --max-iterations"
            )
        elif (highest := outcome.solution.state.highest_energy) >= 0:
            notes.append(
                f"the highest orbital is unbound (ε = {highest:+.4f} Ha): only the box holds it, "
                "so the energy has no limit to converge to"
            )
        return outcome

    @property
    def _settings(self) -> Settings:
        limit = self.options.max_iterations or Settings.max_iterations
        return Settings(limit, self.options.iteration == "plain", self.on_iteration)

    def _pose(self, solver: str) -> Problem:
        return pose(self.molecule, self.options, solver, self.like)

    def _single_mesh(self, problem: Problem) -> Space:
        like = pose(self.like, self.options, problem.solver) if self.like else None
        return single_mesh(problem, like)

    def _candidates(self) -> Iterator[Problem]:
        for solver in solvers_to_try(self.molecule, self.options):
            problem = self._pose(solver)
            family = problem.family
            second = family.mesh(problem.first_margin, family.coarse_error / 2.5)[0]
            advice = "an error bar needs that much, so give it more or take a smaller molecule"
            check_fits(cost_of(problem, second), self.options.memory, advice)
            yield problem

    def _to_precision(self, start: Start | None, checkpoint: Checkpoint) -> Outcome:
        if progress := checkpoint.read():
            problem = self._pose(progress.wavefunction.space.solver)
            rungs, notes = progress.rungs, progress.warnings
            first = [self._resumed(problem, progress)]
        else:
            coarse = find_ground_state(self._candidates(), start, self._settings)
            problem, rungs, notes = coarse.problem, [coarse.rung], coarse.warnings
            first = [coarse.solution]
            del coarse
        ladder = Ladder(problem, self._settings, rungs)

        def keep(solution: Solution) -> None:
            if checkpoint.wanted:
                checkpoint.write(Progress(wavefunction_of(problem, solution.state), rungs, notes))

        solution = ladder.climb(first, keep)
        budget, uncertainty = ladder.budget, sum(ladder.budget.values())
        if not (solution.converged and isfinite(uncertainty)):
            return Outcome(problem, solution, rungs, False, notes + ladder.warnings)
        reached = uncertainty <= problem.precision
        if not reached:
            largest = max(budget, key=lambda part: budget[part])
            causes = {
                "box": "the highest orbital is barely bound, or tunnels out in the field",
                "rounding": "double precision allows no more",
            }
            notes.append(
                f"the precision {problem.precision:g} was not reached, only {uncertainty:.1e} Ha: "
                + "; ".join(
                    ladder.warnings or [causes.get(largest, f"the {largest} error remains")]
                )
            )
        return Outcome(problem, solution, rungs, reached, notes, budget)

    def _resumed(self, problem: Problem, progress: Progress) -> Solution:
        stored, last = progress.wavefunction, progress.rungs[-1]
        space = problem.family.space_on(stored.space.axes, last.expected)
        blocks = transferred(stored.blocks, stored.space, space)
        tolerance = 1.01 * last.noise
        return converge(space, problem.model, blocks, tolerance, self._settings, last.softness)

    def _on_one_mesh(self, start: Start | None) -> Outcome:
        problem = self._pose(solvers_to_try(self.molecule, self.options)[0])
        space = self._single_mesh(problem)
        check_fits(cost_of(problem, space), self.options.memory, "take a coarser mesh or a lower p")
        blocks = None if self.options.occupation else direct_transfer(start, problem, space)
        notes: list[str] = []
        if blocks is None:
            blocks, notes = self._warm_up(problem, start, space)
        started = process_time()
        solution = converge(space, problem.model, blocks, final_tolerance(problem), self._settings)
        rung = rung_of(solution, space.margin, 0.0, process_time() - started)
        tail = Tail.of(solution.state)
        if solution.converged and tail.bound and tail.error(space.margin) > _NOTABLE_BOX_ERROR:
            wider = space.extent - space.margin + tail.margin_for(_NOTABLE_BOX_ERROR / 10)
            notes.append(
                f"the box may be too small: it could cost {tail.error(space.margin):.0e} Ha, as "
                f"the highest orbital decays slowly; try xmax = {wider:.0f}"
            )
        return Outcome(problem, solution, [rung], solution.converged, notes)

    def _warm_up(
        self, problem: Problem, start: Start | None, space: Space
    ) -> tuple[list[Block], list[str]]:
        """Orbitals for the user's mesh, from cheaper ones."""
        settings = replace(self._settings, plain=False, max_iterations=Settings.max_iterations)
        coarse = find_ground_state([problem], start, settings)
        source, blocks = coarse.solution.state.space, coarse.solution.state.blocks
        if any(len(block.vectors) > space.size(block.label) for block in blocks):
            raise InputError("this mesh has fewer unknowns than orbitals; refine it or raise p")
        if self._settings.plain:  # its whole course is the point, so it gets no head start
            return transferred(coarse.guess, source, space), coarse.warnings
        finer, expected = problem.family.mesh(problem.first_margin, coarse.rung.expected / 200)
        if _WARM_UP_GAIN * finer.n_dof < space.n_dof:
            blocks = transferred(blocks, source, finer)
            blocks = converge(finer, problem.model, blocks, expected / 100, settings).state.blocks
            source = finer
        return transferred(blocks, source, space), coarse.warnings
