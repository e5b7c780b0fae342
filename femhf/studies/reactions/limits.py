"""Reaction energies at the limit: which runs each needs, and its error bar.

A reaction takes one of two routes. Large molecules climb the levels of one space together, so
that their errors cancel, and the bar is measured on the difference. Otherwise each molecule is
solved to a share of the precision, and the bars add.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from femhf.errors import InputError
from femhf.molecule.elements import ATOMIC_NUMBERS
from femhf.options import DEFAULT_PRECISION, HIGHEST_LEVEL
from femhf.studies.reactions.levels import LEAST_LEVELS, difference_error
from femhf.studies.reactions.reaction import Reaction, Term, collected, nuclei
from femhf.studies.records import Records
from femhf.studies.runs import Run, System, is_single_mesh
from femhf.studies.study import Study

Sum = list[tuple[int, Run]]  # coefficients and runs

_LEAST_ATOMS = 6  # in the largest molecule; below that, added bars are as cheap
_HEAVIEST = 18  # the bar of a difference is tested on the first three rows


@dataclass(frozen=True)
class ReactionEnergy:
    """In hartree. Without an `energy`, `shortfall` says why; with one, that its bar is too wide."""

    energy: float | None
    uncertainty: float | None
    runs: Sequence[Run]  # all that it took
    by_level: Sequence[float] = ()  # empty if the bars were added
    shortfall: str = ""

    @property
    def level(self) -> int | None:
        return len(self.by_level) - 1 if self.by_level else None


class Limits:
    def __init__(self, study: Study, reactions: Sequence[Reaction]) -> None:
        self._study, self.reactions = study, reactions
        if is_single_mesh(study["options"]):
            raise InputError("this kind needs the limit: give `precision` in `options`, not a mesh")
        self.precision: float = study["options"].get("precision", DEFAULT_PRECISION)
        self._terms = {reaction: distinct_terms(study, reaction.terms) for reaction in reactions}
        self._precisions: dict[System, float] = {}
        for reaction in reactions:
            if not self.climbs(reaction):
                for system, share in _shares(self._terms[reaction]):
                    tightest = self._precisions.get(_identity(system), math.inf)
                    wanted = _rounded_down(share * self.precision)
                    self._precisions[_identity(system)] = min(tightest, wanted)

    def climbs(self, reaction: Reaction) -> bool:
        """Whether it takes the route of levels.

        A free atom cancels little. An anion needs a box fitted to its tail, which a level lacks.
        """
        systems = [system for _, system in reaction.terms]
        sizes = [len(nuclei(system)) for system in systems]
        solver = self._study["options"].get("solver", "auto")
        return (
            (solver == "enriched" or (solver == "auto" and max(sizes) >= _LEAST_ATOMS))
            and min(sizes) > 1
            and all(system.charge >= 0 for system in systems)
            and all(ATOMIC_NUMBERS[e] <= _HEAVIEST for each in systems for e in nuclei(each))
        )

    def first_runs(self) -> Iterator[Run]:
        """Those that are needed whatever they give."""
        for reaction in self.reactions:
            for terms in self._sums(reaction)[:LEAST_LEVELS]:
                yield from (run for _, run in terms)

    def runs_at(self, level: int) -> list[Run]:
        """If every reaction that climbs came so far."""
        climbers = filter(self.climbs, self.reactions)
        return [run for reaction in climbers for _, run in self._sums(reaction)[level]]

    def further_runs(self, records: Records) -> list[Run]:
        """The next level of each reaction whose bar is still too wide."""
        energies = self.energies(records).values()
        return [run for found in energies for run in found.runs if run not in records]

    def energies(self, records: Records) -> dict[Reaction, ReactionEnergy]:
        return {reaction: self._energy(reaction, records) for reaction in self.reactions}

    def _energy(self, reaction: Reaction, records: Records) -> ReactionEnergy:
        """At the lowest level that is enough, so that it does not depend on other reactions."""
        if not self.climbs(reaction):
            return _added(self._sums(reaction)[0], records)
        runs: list[Run] = []
        contributions: list[list[float]] = []
        found = ReactionEnergy(None, None, runs)
        reason = "there is no higher level"
        for terms in self._sums(reaction):
            runs += [run for _, run in terms]
            if obstacle := _obstacle(terms, records):
                reason = obstacle
                break
            contributions.append([n * records.value(run) for n, run in terms])
            if len(contributions) >= LEAST_LEVELS:
                unseen = sum(abs(n) * sum(records.value(r, "budget").values()) for n, r in terms)
                bar = difference_error(np.array(contributions)) + unseen
                by_level = [math.fsum(each) for each in contributions]
                found = ReactionEnergy(by_level[-1], bar, runs, by_level)
                if bar <= self.precision:
                    return found
        if found.energy is not None:
            reason = f"the precision {self.precision:g} was not reached: {reason}"
        return ReactionEnergy(found.energy, found.uncertainty, runs, found.by_level, reason)

    def _sums(self, reaction: Reaction) -> list[Sum]:
        """One per level, or the only one."""
        run, terms = self._study.run, self._terms[reaction]
        if not self.climbs(reaction):
            return [[(n, run(s, precision=self._precisions[_identity(s)])) for n, s in terms]]
        return [
            [(n, replace(run(s, precision=None, level=level), varied="level")) for n, s in terms]
            for level in range(HIGHEST_LEVEL + 1)
        ]


def level_below(run: Run) -> Run | None:
    """The run whose orbitals start this one."""
    if run.varied != "level" or not run.options["level"]:
        return None
    return replace(run, options={**run.options, "level": run.options["level"] - 1})


def distinct_terms(study: Study, terms: Sequence[Term]) -> list[Term]:
    """Congruent molecules on one side are solved once, unless a field tells them apart."""
    if "field" in study["options"]:
        return list(terms)
    sides = ([term for term in terms if (term[0] > 0) == side] for side in (True, False))
    return [term for side in sides for term in collected(side)]


def _identity(system: System) -> System:
    return replace(system, name="")


def _shares(terms: Sequence[Term]) -> Iterator[tuple[System, float]]:
    """Of the precision: the most to the molecules that cost the most."""
    weights = [sum(ATOMIC_NUMBERS[element] for element in nuclei(s)) ** 2 for _, s in terms]
    total = sum(abs(n) * weight for (n, _), weight in zip(terms, weights, strict=True))
    for (_, system), weight in zip(terms, weights, strict=True):
        yield system, weight / total


def _rounded_down(precision: float) -> float:
    """To one digit, so that a small change to a study repeats few runs."""
    power = math.floor(math.log10(precision) + 1e-9)
    return float(f"{math.floor(precision / 10.0**power + 1e-9)}e{power}")


def _added(terms: Sum, records: Records) -> ReactionEnergy:
    runs = [run for _, run in terms]
    if obstacle := _obstacle(terms, records):
        return ReactionEnergy(None, None, runs, shortfall=obstacle)
    energy = math.fsum(n * records.value(run) for n, run in terms)
    bar = sum(abs(n) * records.value(run, "uncertainty") for n, run in terms)
    return ReactionEnergy(energy, bar, runs)


def _obstacle(terms: Sum, records: Records) -> str:
    if any(run not in records for _, run in terms):
        return "the next level is still to be solved"
    for _, run in terms:
        if failure := records.document(run)["failure"]:
            return f"{run.describe()} failed: {failure}"
        if not records.value(run, "budget"):
            return f"{run.describe()} has no limit: {'; '.join(records.value(run, 'warnings'))}"
    return ""
