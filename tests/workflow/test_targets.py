"""What each target asks for, on the default config."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from femhf.workflow.config import read_config
from femhf.workflow.fingerprint import workflow_root
from femhf.workflow.pipeline import _choose_python
from femhf.workflow.plan import Plan


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("plan"))
        return Plan(read_config(workflow_root() / "config/config.yaml"), workflow_root())


@pytest.mark.parametrize(
    ("item", "count", "word"),
    [
        ("figure_1", 1, "CH4_braun2014_h0.125_p4"),
        ("figure_2", 7, "sweep-h_He_"),
        ("figure_3", 6, "sweep-h_Be_"),
        ("figure_4", 7, "_braun2014_h0.07_p4"),
        ("figure_5", 7, "_cc-pvdz_"),
        ("figure_6", 5, "_p4_"),
        ("figure_7", 5, "_p3_"),
        ("table_1", 13, "sweep-h_"),
        ("table_2", 6, "H"),
        ("table_3", 10, "CH4"),
    ],
)
def test_an_item_of_the_paper_needs_only_its_own_runs(plan, item, count, word):
    records = plan.records(plan.paper_items[item])
    assert len(records) == count
    assert all(word in path for path in records)


def test_a_runs_name_says_what_was_varied(plan):
    names = [Path(path).stem.rpartition("_")[0] for path in plan.records()]
    assert len(set(names)) == len(names)
    assert "sweep-distance_CH4-at-1.066_braun2014_h0.07_p4_xmax24" in names
    assert "sweep-h_H2_diatomic_elements12x5_p5_xmax20" in names


def test_snakemake_plans_one_figure(configured):
    folder = configured(
        "studies: [{name: a, kind: braun_atoms, p: 4,"
        " cases: [{system: He, n: [2, 3, 4]}, {system: Be, n: [3, 4]}]}]"
    )
    planned = folder.jobs(folder.run("reports/braun2014/figure_2.png", "--dry-run"))
    assert planned == {"sweep_h": 3, "fit_power_law": 1, "extrapolate": 1, "braun2014_figure": 1}


@pytest.mark.parametrize(("conda", "first"), [(False, "/venv/bin"), (True, "/conda/bin")])
def test_a_venv_does_not_hide_the_conda_environment(monkeypatch, conda, first):
    venv = SimpleNamespace(executable="/venv/bin/python", prefix="/venv", base_prefix="/usr")
    monkeypatch.setattr("femhf.workflow.pipeline.sys", venv)
    monkeypatch.setattr("os.environ", environment := {"PATH": "/venv/bin:/conda/bin:/usr/bin"})
    _choose_python(conda)
    assert environment["PATH"].split(":")[0] == first
