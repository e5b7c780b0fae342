"""Reaction energies in Gaussian bases: plain, counterpoise-corrected and extrapolated."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from femhf.reference.complete_basis import SCHEMES, basis_series, estimate_limits
from femhf.studies.reactions.fragments import counterpoise_terms
from femhf.studies.reactions.limits import distinct_terms
from femhf.studies.reactions.reaction import Reaction, Term, collected
from femhf.studies.records import Records
from femhf.studies.runs import Run, System
from femhf.studies.study import Study


@dataclass(frozen=True)
class Treatment:
    """One way to get a reaction energy from Gaussian bases."""

    bases: tuple[str, ...]  # one, or those that `scheme` extrapolates, ascending
    counterpoise: bool  # for every binding; other reactions count as they are
    scheme: str = ""

    @property
    def name(self) -> str:
        return " → ".join(self.bases) + (f", {self.scheme}" if self.scheme else "")


class BasisEnergy(NamedTuple):
    energy: float | None  # hartree; None if a run failed, or the scheme does not apply
    runs: list[Run]
    corrected: bool


class Bases:
    def __init__(self, study: Study, reactions: Sequence[Reaction]) -> None:
        self._study = study
        self._plain = {each: distinct_terms(study, each.terms) for each in reactions}
        self._corrected: dict[Reaction, list[Term]] = {}
        for reaction in reactions if study["bases"] else ():
            if terms := counterpoise_terms(reaction):
                in_field = "field" in study["options"]
                self._corrected[reaction] = terms if in_field else collected(terms)

    def runs(self) -> Iterator[Run]:
        for terms in (*self._plain.values(), *self._corrected.values()):
            yield from (self._run(s, basis) for basis in self._study["bases"] for _, s in terms)

    def is_binding(self, reaction: Reaction) -> bool:
        return reaction in self._corrected

    def treatments(self) -> list[Treatment]:
        """Each basis, then each scheme on every run of consecutive bases of a series."""
        choices: list[tuple[tuple[str, ...], str]] = [((b,), "") for b in self._study["bases"]]
        families: dict[str, dict[int, str]] = {}
        for basis in self._study["bases"]:
            if series := basis_series(basis):
                families.setdefault(series[0], {})[series[1]] = basis
        for members in families.values():
            for scheme, law in SCHEMES.items():
                for first in sorted(members):
                    cardinals = range(first, first + (3 if law.rate is None else 2))
                    if all(x in members for x in cardinals):
                        choices.append((tuple(members[x] for x in cardinals), scheme))
        corrections = (False, True) if self._corrected else (False,)
        return [Treatment(bases, each, scheme) for bases, scheme in choices for each in corrections]

    def energies(self, treatment: Treatment, records: Records) -> dict[Reaction, BasisEnergy]:
        """Each molecule is extrapolated on its own."""
        found = {}
        corrected = self._corrected if treatment.counterpoise else {}
        for reaction, terms in (self._plain | corrected).items():
            series = [
                [self._run(system, basis) for basis in treatment.bases] for _, system in terms
            ]
            totals = [_total(treatment, [records.value(run) for run in runs]) for runs in series]
            parts = [n * e for (n, _), e in zip(terms, totals, strict=True) if e is not None]
            energy = math.fsum(parts) if len(parts) == len(terms) else None
            found[reaction] = BasisEnergy(
                energy, [run for runs in series for run in runs], reaction in corrected
            )
        return found

    def _run(self, system: System, basis: str) -> Run:
        fitted = self._study.settings.get("density_fit", False)
        return Run(system, {**self._study.physics, "basis": basis, "density_fit": fitted})


def _total(treatment: Treatment, energies: list[float | None]) -> float | None:
    if not treatment.scheme:
        return energies[0]
    by_cardinal = {
        series[1]: energy
        for basis, energy in zip(treatment.bases, energies, strict=True)
        if energy is not None and (series := basis_series(basis))
    }
    estimates = estimate_limits(by_cardinal)
    return next(
        (
            each.energy
            for each in estimates
            if each.scheme == treatment.scheme and len(each.cardinals) == len(energies)
        ),
        None,
    )
