import json

import pytest
import yaml

from femhf.studies.compute import compute
from femhf.studies.fingerprint import workflow_root
from femhf.studies.plan import Plan
from femhf.studies.records import Records


@pytest.fixture
def plan_of(tmp_path, monkeypatch):
    """The plan of one study, given as YAML without its name."""
    monkeypatch.chdir(tmp_path)

    def make(study, **config):
        return Plan(
            {"studies": [{"name": "a", **yaml.safe_load(study)}], **config}, workflow_root()
        )

    return make


@pytest.fixture
def solved(plan_of):
    """The same, with every run computed in this process."""

    def make(study, **config):
        plan = plan_of(study, **config)
        for name in plan.runs:
            compute(json.loads(plan.job(name)), plan.results / "runs" / f"{name}.json")
        return plan

    return make


@pytest.fixture
def findings_of():
    def analyse(plan):
        study = plan.studies["a"]
        return study.kind.analyse(study, Records(plan.results / "runs", plan.runs.values()))

    return analyse
