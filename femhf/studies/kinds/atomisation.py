"""Atomisation energies: the reactions that part each system into free atoms."""

from femhf.molecule.units import HARTREE_IN_KJ_PER_MOL
from femhf.studies.findings import Comparison, Findings, comparison_table, difference
from femhf.studies.kinds import reactions
from femhf.studies.published import compare, known_energy
from femhf.studies.reactions.bases import Bases, Treatment
from femhf.studies.reactions.definition import reactions_of
from femhf.studies.reactions.limits import Limits
from femhf.studies.reactions.tables import scaled
from femhf.studies.records import Records
from femhf.studies.study import Study
from femhf.studies.tables import TEXT, Cell, Table, or_failed

runs = reactions.runs


def analyse(study: Study, records: Records) -> Findings:
    """What any reactions show, after a table in kJ/mol and before the total energies."""
    atomisations = reactions_of(study)
    limits, bases = Limits(study, atomisations), Bases(study, atomisations)
    in_bases = [bases.energies(Treatment((basis,), False), records) for basis in study["bases"]]
    findings = Findings(
        "The energy of the free atoms, spin-unrestricted and in their ground states, less that of "
        "the molecule. There is no zero-point energy, and no counterpoise correction of the bases."
    )
    rows: list[list[Cell]] = []
    for reaction, found in limits.energies(records).items():
        errors = [difference(each[reaction].energy, found.energy) for each in in_bases]
        limit, bar, *errors = (
            scaled(x, HARTREE_IN_KJ_PER_MOL) for x in (found.energy, found.uncertainty, *errors)
        )
        rows.append([reaction.name, or_failed(limit, bar), *map(or_failed, errors)])
        quantity = f"{reaction.name}: atomisation / (kJ/mol)"
        findings.summary.append(Comparison(quantity, limit, bar, headline=True))
    totals = [
        compare(
            f"{run.system.name}, spin {run.system.spin}: E / Ha",
            records.value(run),
            records.value(run, "uncertainty"),
            known_energy(run),
        )
        for run in {run.digest: run for run in limits.first_runs()}.values()
    ]
    findings.summary += [each for each in totals if each.reference is not None]
    columns = {"molecule": TEXT, "limit / (kJ/mol)": ".3f"}
    columns |= {f"{basis} − limit": "+.3f" for basis in study["bases"]}
    caption = "Atomisation energies and each basis's error, in kJ/mol."
    findings.items += [
        Table("atomisation", caption, columns, rows),
        *reactions.analyse(study, records).items,
        comparison_table("energies", "The total energies at the limit.", totals),
    ]
    return findings
