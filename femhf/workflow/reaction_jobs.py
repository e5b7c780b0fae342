"""The jobs of rules/reactions.smk."""

from pathlib import Path

from femhf.studies.reactions.definition import reactions_of
from femhf.studies.reactions.limits import Limits
from femhf.studies.reactions.tables import limits_table
from femhf.studies.records import Records
from femhf.studies.runs import merged
from femhf.studies.study import Study
from femhf.workflow.records import read_records, write_document
from femhf.workflow.tabulate import write_table


def write_verdict(study: Study, folder: Path, target: Path, level: int) -> None:
    """The digests of the runs that are needed at the level above."""
    limits = Limits(study, reactions_of(study))
    climbing = limits.further_runs(_records(limits, folder, level))
    write_document(target, {"climbing": list(merged(climbing))})
    for reaction, found in limits.energies(_records(limits, folder, level)).items():
        if found.energy is not None:
            print(f"{reaction.name}: {found.energy:.8f} ± {found.uncertainty:.1e} Ha")


def write_energies(study: Study, folder: Path, target: Path) -> None:
    limits = Limits(study, reactions_of(study))
    records = _records(limits, folder)
    energies = limits.energies(records)
    write_table(target, limits_table(energies, records))
    for reaction, found in energies.items():
        if found.shortfall:
            print(f"femhf: warning: {reaction.name}: {found.shortfall}")


def _records(limits: Limits, folder: Path, last_level: float = float("inf")) -> Records:
    documents = read_records(folder, limits.first_runs())
    while further := limits.further_runs(Records(documents)):
        if further[0].options["level"] > last_level:
            break
        documents |= read_records(folder, further)
    return Records(documents)
