import ast
import errno
import json
from pathlib import Path

import pytest

from femhf.errors import InputError
from femhf.workflow import jobs
from femhf.workflow.compute import write_record
from femhf.workflow.fingerprint import PACKAGE, stage_files

STUDY = "{kind: diatomic, systems: [H2+], options: {precision: 1e-4}}"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: "[]", "not written by this workflow"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "upgrade femhf"),
        (lambda text: text.replace('"charge": 1', '"charge": 0'), "another calculation"),
    ],
)
def test_a_damaged_record_is_named(solved, findings_of, damage, message):
    plan = solved(STUDY)
    (path,) = map(Path, plan.records())
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=f"{path.name} .*{message}"):
        findings_of(plan)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_leaves_the_old_record_whole(solved, monkeypatch, capsys, code):
    plan = solved(STUDY)
    (name,), (path,) = plan.runs, map(Path, plan.records())
    before = path.read_bytes()

    def fail(descriptor):
        raise OSError(code, errno.errorcode[code])

    monkeypatch.setattr("os.fsync", fail)
    assert jobs.main("solve", plan.job(name), str(path), "0", "0") == 2
    assert errno.errorcode[code] in capsys.readouterr().err
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("status", "retries_left", "reason"),
    [
        (137, 0, "killed"),
        (142, 0, "out of time"),
        (1, 0, "status 1"),
        (137, 1, None),
        (130, 0, None),
    ],
)
def test_only_the_last_crash_is_recorded_and_never_an_interrupt(
    plan_of, status, retries_left, reason
):
    plan = plan_of(STUDY)
    (name,), (path,) = plan.runs, map(Path, plan.records())
    ended = jobs.crashed(plan.job(name), str(path), str(retries_left), str(status))
    assert (ended, path.exists()) == ((0, True) if reason else (status, False))
    assert reason is None or reason in json.loads(path.read_text())["failure"]


def test_a_failed_run_is_planned_again(plan_of):
    plan = plan_of(STUDY)
    (name,), (path,) = plan.runs, map(Path, plan.records())
    assert plan_of(STUDY).job(name) == plan.job(name)
    write_record(json.loads(plan.job(name)), path, None, "not converged")
    assert plan_of(STUDY).job(name) != plan.job(name)


def test_the_solvers_digest_covers_all_that_the_solver_imports():
    covered = stage_files("solver")
    assert not {path.parent.name for path in covered} & {"report", "kinds", "cli"}
    for path in covered:
        if path.suffix == ".py" and path.parent.name not in ("studies", "workflow"):
            for node in ast.parse(path.read_text()).body:
                if isinstance(node, ast.ImportFrom) and node.module.startswith("femhf."):
                    module = PACKAGE.parent / node.module.replace(".", "/")
                    assert {module.with_suffix(".py"), module / "__init__.py"} & set(covered), path
