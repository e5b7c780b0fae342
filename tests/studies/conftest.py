import json
from pathlib import Path

import pytest
import yaml

from femhf.workflow.compute import compute
from femhf.workflow.fingerprint import workflow_root
from femhf.workflow.plan import Plan
from femhf.workflow.tabulate import analyse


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
        for name, path in zip(plan.runs, plan.records(), strict=True):
            compute(json.loads(plan.job(name)), Path(path))
        return plan

    return make


@pytest.fixture
def findings_of():
    return lambda plan: analyse(plan.studies["a"], plan.results / "runs")[0]
