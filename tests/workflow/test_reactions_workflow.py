"""Reactions on real Snakemake processes: the checkpoints, a kill, and a tighter precision."""

import os
import signal

import pandas as pd

from femhf import solve

TRIMER = "H 0 0 -.7; H 0 0 .7; H 0 5 -.7; H 0 5 .7; H 0 -5 -.7; H 0 -5 .7"
CONFIG = f"""
molecules:
  trimer: {{system: "{TRIMER}", unit: bohr}}
studies:
  - name: binding
    kind: reactions
    reactions: {{trimer: {{trimer: 1, H2: -3}}}}
    bases: BASES
    options: {{precision: PRECISION}}
"""
TABLE = "results/studies/binding/reactions.csv"


def config(precision, bases):
    return CONFIG.replace("PRECISION", str(precision)).replace("BASES", bases)


def test_a_killed_climb_resumes_and_goes_on_when_more_is_asked(configured):
    folder = configured(config(1e-3, "[cc-pVDZ]"))
    process = folder.start(TABLE)
    assert any("Finished jobid" in line for line in process.stdout)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    finished = folder.records()
    assert 0 < len(finished) < 6

    folder.run(TABLE)
    records = folder.records()
    # Down to its CPU time. The other job may have been killed between its record and its end.
    assert any(records[run] == record for run, record in finished.items())
    assert sorted(each["inputs"]["options"]["level"] for each in records.values()) == [
        0,
        0,
        1,
        1,
        2,
        2,
    ]
    (rough,) = pd.read_csv(folder.path / TABLE).itertuples()

    # The folder that now exists must not pass for the whole study.
    configured(config(1e-3, "[]"))
    printed = folder.run("--dry-run")
    assert "tabulate" in folder.jobs(printed)
    assert "Estimated cost of binding" in printed

    configured(config(0.9 * rough.uncertainty, "[]"))
    folder.run("results/studies/binding")
    assert {run: folder.records()[run] for run in records} == records
    (fine,) = pd.read_csv(folder.path / TABLE).itertuples()
    assert (rough.level, fine.level) == (2, 3)
    trimer = solve(TRIMER, unit="bohr", solver="3d", precision=1e-7)
    exact = trimer.energy - 3 * -1.1336295717
    for found in (rough, fine):
        assert abs(found.energy - exact) < found.uncertainty + trimer.uncertainty
    assert len(list(folder.path.glob("results/checkpoints/*"))) == 2  # the last level's orbitals
