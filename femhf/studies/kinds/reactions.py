"""Reaction energies at the limit, and the errors of Gaussian bases in them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from femhf.options import HIGHEST_LEVEL
from femhf.studies.findings import Findings
from femhf.studies.published import compare
from femhf.studies.reactions import figures, tables
from femhf.studies.reactions.accuracy import Accuracy, accuracies
from femhf.studies.reactions.bases import Bases
from femhf.studies.reactions.definition import reactions_of, system_names
from femhf.studies.reactions.limits import Limits
from femhf.studies.reactions.published import known_reaction
from femhf.studies.reactions.reaction import Reaction
from femhf.studies.reactions.sets import SETS, in_ground_state
from femhf.studies.records import Records
from femhf.studies.runs import Run, System
from femhf.studies.study import Study
from femhf.studies.tables import Table

__all__ = ["analyse", "further_runs", "named_system", "possible_runs", "runs", "system_names"]

_FITTING_ERROR = 1e-4  # hartree per atom: what density fitting or a grid may gain


def named_system(system: System) -> System:
    """An element that is not defined under `molecules` is taken in its ground state."""
    return in_ground_state(system) if re.fullmatch(r"[\w+-]+", system.name) else system


def runs(study: Study) -> Iterator[Run]:
    reactions = reactions_of(study)
    yield from Limits(study, reactions).first_runs()
    yield from Bases(study, reactions).runs()


def possible_runs(study: Study) -> Iterator[Run]:
    limits = Limits(study, reactions_of(study))
    return (run for level in range(HIGHEST_LEVEL + 1) for run in limits.runs_at(level))


def further_runs(study: Study, records: Records) -> list[Run]:
    return Limits(study, reactions_of(study)).further_runs(records)


def analyse(study: Study, records: Records) -> Findings:
    reactions = reactions_of(study)
    energies, bases = Limits(study, reactions).energies(records), Bases(study, reactions)
    findings = Findings(_introduction(study), [tables.limits_table(energies, records)])
    for reaction, found in energies.items():
        known = known_reaction(study, reaction)
        row = compare(f"{reaction.name}: ΔE / Ha", found.energy, found.uncertainty, known)
        findings.summary.append(replace(row, headline=True))
        if found.shortfall:
            findings.notes.append(f"{reaction.name}: {found.shortfall}.")
            if all(map(records.result, found.runs)):  # otherwise a run's failure tells of it
                findings.failures[reaction.name] = f"{reaction.name}: {found.shortfall}"
    findings.notes += [*_excited_atoms(reactions), *_higher_states(records)]
    if everything := accuracies(bases, energies, records):
        plain = [each for each in everything if not each.treatment.scheme]
        solved = sum(found.energy is not None for found in energies.values())
        findings.items += [
            figures.cost_figure(plain, energies, records),
            tables.enough_table(plain, solved),
            *_statistics(everything),
            figures.errors_figure(plain, energies),
            tables.errors_table(everything, reactions),
        ]
        own = [each for each in reactions if each.name in study.settings.get("reactions", ())]
        if names := ", ".join(each.name for each in own if not bases.is_binding(each)):
            findings.notes.append(
                f"There is no counterpoise correction for {names}. It needs a binding: one complex "
                "whose atoms part into the other molecules, by their places or by its bonds."
            )
    if any(found.by_level for found in energies.values()):
        findings.items.append(tables.levels_table(energies))
    return findings


def _introduction(study: Study) -> str:
    sentences = ["ΔE is the electronic energy of the products less that of the reactants."]
    if "set" in study.settings:
        sentences.append(f"The set is {SETS[study['set']].description}")
    if study["bases"]:
        fitted = ", with density fitting" if study.settings.get("density_fit") else ""
        sentences.append(f"The Gaussian energies are from PySCF{fitted}.")
    return " ".join(sentences)


def _statistics(found: Sequence[Accuracy]) -> Iterator[Table]:
    plain = [each for each in found if not each.treatment.scheme]
    yield tables.statistics_table("bases", "The errors of each basis against the limit.", plain)
    if extrapolated := [each for each in found if each.treatment.scheme]:
        caption = (
            "The same for complete-basis extrapolations of each molecule's energy. A reaction is "
            "left out if one of its energies does not fall as the scheme assumes."
        )
        yield tables.statistics_table("extrapolations", caption, extrapolated)


def _excited_atoms(reactions: Sequence[Reaction]) -> Iterator[str]:
    for system in dict.fromkeys(system for each in reactions for _, system in each.terms):
        if system.spin != (spin := in_ground_state(system).spin):
            yield (
                f"{system.name} has spin {system.spin}, and its ground state has {spin}. If the "
                "ground state was meant, set `spin` under `molecules`."
            )


def _higher_states(records: Records) -> Iterator[str]:
    """No basis can lie below the limit of the same state."""
    limits = {run.system: run for run in records.runs if records.value(run, "uncertainty")}
    for run in records.runs:
        if run.is_gaussian and records.result(run) and (limit := limits.get(run.system)):
            gap = records.value(limit) - records.value(limit, "uncertainty") - records.value(run)
            if gap > _FITTING_ERROR * len(run.system.symbols):
                yield (
                    f"{run.describe()} lies {gap:.1e} Ha below the limit, so the two are different "
                    "states, and their difference is no error of the basis; try `state: lowest`."
                )
