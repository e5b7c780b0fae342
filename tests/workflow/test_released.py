"""stored/0.1.0 holds the workflow that `femhf init` of that release laid out, and records of it."""

import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).parent / "stored/0.1.0"


@pytest.fixture
def folder(tmp_path, make_folder):
    return make_folder(shutil.copytree(STORED, tmp_path / "old"))


def test_a_released_folder_still_runs_and_uses_its_records(folder):
    before = folder.records()
    assert folder.jobs(folder.run())["solve"] == 1
    after = folder.records()
    assert (len(before), len(after)) == (3, 4)
    assert {name: after[name] for name in before} == before
    limit, _, _ = folder.summary("points")["H2: E for points → ∞ / Ha"]
    assert limit == pytest.approx(-1.1336295717, abs=1e-6)
    assert "data:image/png" in (folder.path / "reports/index.html").read_text()


def test_todays_workflow_finds_released_records_under_their_old_names(folder, checkout):
    folder.flags = ("--snakefile", str(checkout / "workflow/Snakefile"))
    assert folder.solves(folder.planned()) == 1
