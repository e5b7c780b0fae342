"""Atomisation energies at the limit, beside the errors of Gaussian bases."""

from collections import Counter
from collections.abc import Iterator

from femhf.errors import InputError
from femhf.io.geometry.load import load_molecule
from femhf.molecule.units import HARTREE_IN_KJ_PER_MOL
from femhf.studies.findings import (
    TEXT,
    Cell,
    Comparison,
    Figure,
    Findings,
    Panel,
    Series,
    Table,
    comparison_table,
    difference,
    or_failed,
    size,
)
from femhf.studies.geometry import as_system
from femhf.studies.published import compare, known_energy
from femhf.studies.records import Records
from femhf.studies.runs import Run, System
from femhf.studies.study import Study

# Full and half-full shells. Any other atom's lowest unrestricted state is not spherical.
_SPHERICAL = ("H", "He", "Li", "Be", "N", "Ne", "Na", "Mg", "P", "Ar")

Reaction = list[tuple[int, Run]]  # each species' coefficient and run


def _free_atom(symbol: str) -> System:
    """With the spin of its ground state. On its own an atom would take the lowest spin."""
    from ase.data import atomic_numbers, ground_state_magnetic_moments

    unpaired = round(ground_state_magnetic_moments[atomic_numbers[symbol]])
    return as_system(symbol, load_molecule(symbol, spin=unpaired))


def _reaction(study: Study, system: System, basis: str | None = None) -> Reaction:
    if system.charge:
        raise InputError(f"{system.name} is charged, so it does not part into neutral atoms")
    counts = Counter(symbol for symbol in system.symbols if not symbol.startswith("@"))
    species = [(-1, system), *((n, _free_atom(s)) for s, n in counts.items())]
    if basis:
        return [(n, study.gaussian_run(each, basis)) for n, each in species]
    return [
        (n, study.limit_run(each, **({} if n < 0 or each.name in _SPHERICAL else {"solver": "3d"})))
        for n, each in species
    ]


def runs(study: Study) -> Iterator[Run]:
    for system in study.systems:
        for basis in (None, *study["bases"]):
            yield from (run for _, run in _reaction(study, system, basis))


def _energy(reaction: Reaction, records: Records) -> tuple[float | None, float | None]:
    """In kJ/mol. The uncertainties add, because finite-element errors share a sign."""
    results = [(n, result) for n, run in reaction if (result := records.result(run))]
    if len(results) < len(reaction):
        return None, None
    energy = sum(n * result["energy"] for n, result in results)
    uncertainty = sum(abs(n) * result.get("uncertainty", 0) for n, result in results)
    return energy * HARTREE_IN_KJ_PER_MOL, uncertainty * HARTREE_IN_KJ_PER_MOL


def analyse(study: Study, records: Records) -> Findings:
    findings = Findings(
        "The energy of the free atoms, spin-unrestricted and in their ground states, less that of "
        "the molecule. There is no zero-point energy, and no counterpoise correction of the bases."
    )
    bases = study["bases"]
    rows: list[list[Cell]] = []
    series = []
    for colour, system in enumerate(study.systems):
        limit = _energy(_reaction(study, system), records)
        found = [_energy(_reaction(study, system, basis), records)[0] for basis in bases]
        errors = [difference(value, limit[0]) for value in found]
        rows.append([system.name, or_failed(*limit), *map(or_failed, errors)])
        x = list(range(len(bases)))
        series.append(Series(system.name, x, [size(error) for error in errors], colour=colour))
        findings.summary.append(Comparison(f"{system.name}: atomisation / (kJ/mol)", *limit))
    species = {run.digest: run for system in study.systems for _, run in _reaction(study, system)}
    totals = [
        compare(
            f"{run.system.name}, spin {run.system.spin}: E / Ha",
            records.value(run),
            records.value(run, "uncertainty"),
            known_energy(run),
        )
        for run in species.values()
    ]
    findings.summary += [each for each in totals if each.reference is not None]
    columns = {"molecule": TEXT, "limit / (kJ/mol)": ".3f"}
    columns |= {f"{basis} − limit": "+.3f" for basis in bases}
    panel = Panel("basis", "|error| / (kJ/mol)", series, log="y", x_names=bases)
    findings.items += [
        Table(
            "atomisation", "Atomisation energies and each basis's error, in kJ/mol.", columns, rows
        ),
        Figure("errors", "The error of the atomisation energy in each basis.", [panel]),
        comparison_table("energies", "The total energies at the limit.", totals),
    ]
    return findings
