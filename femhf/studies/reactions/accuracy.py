"""How far each treatment with Gaussian bases lies from the limit, and what it costs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean

from femhf.studies.reactions.bases import Bases, BasisEnergy, Treatment
from femhf.studies.reactions.limits import ReactionEnergy
from femhf.studies.reactions.reaction import Reaction
from femhf.studies.records import Records
from femhf.studies.runs import Run


@dataclass(frozen=True)
class Accuracy:
    """In hartree. The statistics need at least one reaction in `errors`."""

    treatment: Treatment
    energies: Mapping[Reaction, BasisEnergy]
    errors: Mapping[Reaction, float]  # of those that have both an energy and a limit
    bound: float  # on every error, with the limit's own uncertainty
    seconds: float  # CPU, for those reactions

    def is_for(self, reaction: Reaction) -> bool:
        """Counterpoise is not for a reaction that is no binding."""
        return self.energies[reaction].corrected == self.treatment.counterpoise

    @property
    def mean(self) -> float:
        return fmean(self.errors.values())

    @property
    def mean_absolute(self) -> float:
        return fmean(map(abs, self.errors.values()))

    @property
    def worst(self) -> Reaction:
        return max(self.errors, key=lambda reaction: abs(self.errors[reaction]))

    @property
    def largest(self) -> float:
        return abs(self.errors[self.worst])


def accuracies(
    bases: Bases, limits: Mapping[Reaction, ReactionEnergy], records: Records
) -> list[Accuracy]:
    found = []
    for treatment in bases.treatments():
        energies = bases.energies(treatment, records)
        errors = {
            reaction: each.energy - limit
            for reaction, each in energies.items()
            if each.energy is not None and (limit := limits[reaction].energy) is not None
        }
        bound = max((abs(e) + (limits[r].uncertainty or 0) for r, e in errors.items()), default=0)
        seconds = cpu_seconds((run for r in errors for run in energies[r].runs), records)
        found.append(Accuracy(treatment, energies, errors, bound, seconds))
    return found


def cheapest_within(found: Iterable[Accuracy], tolerance: float, count: int) -> Accuracy | None:
    """Of those that treat all `count` reactions, and surely miss none by more than `tolerance`."""
    enough = [each for each in found if 0 < len(each.errors) == count and each.bound <= tolerance]
    return min(enough, key=lambda each: each.seconds, default=None)


def cpu_seconds(runs: Iterable[Run], records: Records) -> float:
    """Each run counts once, however many reactions use it."""
    distinct = {run.digest: run for run in runs if run in records}
    return float(sum(records.value(run, "cpu_seconds") or 0 for run in distinct.values()))
