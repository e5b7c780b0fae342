"""What the studies find, without Snakemake. tests/workflow checks the smoke run's numbers."""

import json
import math
from pathlib import Path

import pandas as pd
import pytest

from femhf.molecule import units
from femhf.report.latex import latex
from femhf.report.page import write_page
from femhf.studies.published import known_energy
from femhf.workflow import jobs
from femhf.workflow.compute import write_record
from femhf.workflow.config import read_config
from femhf.workflow.fingerprint import workflow_root
from femhf.workflow.plan import Plan
from femhf.workflow.tabulate import write_findings

SCAN = "{kind: bond_scan, system: H2, bond: [1, 2], distances: {from: 0.71, to: 0.77, step: 0.01}}"
DEPTH, WIDTH, BOTTOM = 0.2, 1.9, 0.74  # of a Morse curve, in hartree and ångström


def morse_scan(plan_of, shift=0.0, failing=None, unstable_from=99):
    plan = plan_of(SCAN)
    for index, (name, path) in enumerate(zip(plan.runs, plan.records(), strict=True)):
        energy = DEPTH * math.expm1(-WIDTH * (0.71 + 0.01 * index - BOTTOM)) ** 2 - 1
        result = {"energy": energy + shift * (index == 2), "stable": index < unstable_from}
        outcome = (None, "not converged") if index == failing else (result, None)
        write_record(json.loads(plan.job(name)), Path(path), *outcome)
    return plan


@pytest.mark.parametrize("failing", [None, 3])
def test_a_scan_finds_the_constants_of_a_morse_curve(plan_of, findings_of, failing):
    length, curvature, _, wavenumber = findings_of(morse_scan(plan_of, failing=failing)).summary
    force_constant = 2 * DEPTH * WIDTH**2
    assert abs(length.value - BOTTOM) <= length.uncertainty < 1e-5
    assert abs(curvature.value - force_constant) <= curvature.uncertainty < force_constant / 100
    assert curvature.value == pytest.approx(force_constant, rel=1e-5)
    newton_per_metre = force_constant * units.HARTREE_IN_ATTOJOULE * 100
    kilogram = 1.00782503 / 2 * 1.66053907e-27
    in_si = math.sqrt(newton_per_metre / kilogram) / (2 * math.pi * 2.99792458e10)
    assert wavenumber.value == pytest.approx(in_si, abs=wavenumber.uncertainty)
    assert not curvature.note


def test_a_point_off_the_curve_qualifies_every_constant(plan_of, findings_of):
    findings = findings_of(morse_scan(plan_of, shift=0.01))
    assert all("Doubtful: the point at 0.73" in each.note for each in findings.summary)


def test_unstable_points_are_marked_in_the_figure_the_table_and_the_page(plan_of, tmp_path):
    plan = morse_scan(plan_of, unstable_from=5)
    write_findings(plan.studies["a"], plan.results / "runs", data := tmp_path / "a")
    findings = json.loads((data / "findings.json").read_text())
    (crossed,) = (s for s in findings["items"][0]["panels"][0]["series"] if s["style"] == "crossed")
    assert crossed["x"] == [0.76, 0.77]
    assert pd.read_csv(data / "runs.csv").stable.tolist() == [True] * 5 + [False] * 2
    jobs.draw(str(data), str(data))
    write_page(tmp_path / "index.html", plan.config, [(findings, data, data)])
    assert "Unstable:</strong> in 2 runs" in (tmp_path / "index.html").read_text()


def test_a_scan_says_where_its_state_changes(solved, findings_of):
    # The spins of H2 part at the Coulson–Fischer point, near 1.21 Å.
    plan = solved(
        "{kind: bond_scan, system: H2, bond: [1, 2], distances: [0.6, 0.7, 0.8, 1.0, 1.4],"
        " options: {solver: diatomic, elements: [4, 3], p: 5, break_symmetry: true}}"
    )
    findings = findings_of(plan)
    assert "between 1 and 1.4 Å ⟨S²⟩ goes from 0.00" in " ".join(findings.notes)
    assert all("describes no one state" in each.note for each in findings.summary)


def test_a_coarse_reference_cannot_show_that_a_bar_holds(plan_of, findings_of):
    plan = plan_of("{kind: validation, groups: [{references: [He, NH3], precisions: [1e-6]}]}")
    for (name, run), path in zip(plan.runs.items(), plan.records(), strict=True):
        result = {"energy": known_energy(run).value + 1e-7, "uncertainty": 5e-7}
        write_record(json.loads(plan.job(name)), Path(path), result, None)
    count = findings_of(plan).summary[0]
    assert (count.quantity, count.value) == ("runs outside their error bar or failed, of 1", 0)


def test_the_polarisability_of_hydrogen_is_nine_halves(solved, findings_of):
    plan = solved(
        "{kind: polarisability, systems: [H], fields: [0.001, 0.002],"
        " options: {precision: 1e-9}, coarser: {precision: 1e-7}}"
    )
    (found,) = findings_of(plan).summary
    assert abs(found.value - 4.5) <= found.uncertainty < 1e-3
    assert found.value == pytest.approx(4.5, abs=1e-5)


def test_the_atomisation_energy_of_hydrogen(solved, findings_of):
    plan = solved(
        "{kind: atomisation, systems: [H2], bases: [cc-pVDZ], options: {precision: 1e-7}}"
    )
    findings = findings_of(plan)
    found, exact = findings.summary[0], 0.1336295717 * units.HARTREE_IN_KJ_PER_MOL
    assert abs(found.value - exact) <= found.uncertainty + 1e-6 < 1e-3
    # In cc-pVDZ, H2 lies at −1.128709 Ha and H at −0.499278.
    in_basis = (1.128709 - 2 * 0.499278) * units.HARTREE_IN_KJ_PER_MOL
    assert findings.items[0].rows[0][2] == pytest.approx(in_basis - exact, abs=0.01)


def test_molecules_part_into_atoms_in_their_ground_states(plan_of):
    plan = plan_of("{kind: atomisation, systems: [CH4, NH3, H2O, HCl], bases: [cc-pVDZ]}")
    atoms = {(run.system.name, run.system.spin) for run in plan.runs.values() if run.system.spin}
    assert atoms == {("H", 1), ("C", 2), ("N", 3), ("O", 2), ("Cl", 1)}


@pytest.mark.parametrize("config", ["config", "atomisation", "polarisability"])
def test_every_kind_reports_even_if_all_its_runs_failed(config, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    plan = Plan(read_config(workflow_root() / f"config/{config}.yaml"), workflow_root())
    for name, path in zip(plan.runs, plan.records(), strict=True):
        write_record(json.loads(plan.job(name)), Path(path), None, "not converged")
    for name, study in plan.studies.items():
        write_findings(study, plan.results / "runs", tmp_path / name)
        findings = json.loads((tmp_path / name / "findings.json").read_text())
        assert len(findings["failures"]) == len(plan.study_runs[name])
        assert "agrees" not in findings["verdicts"]
        assert all(latex(item) for item in findings["items"] if "rows" in item)
