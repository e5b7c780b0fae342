"""Planning should grow no faster than the number of jobs: `python -m benchmarks.planning`.

Dry runs of sweeps with 2, 200 and 2,000 solves, in CPU seconds of the whole process. The first
measures the start-up, which would otherwise hide a worse than linear growth.
"""

import json
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from femhf.workflow.fingerprint import workflow_root

SIZES = (2, 200, 2000)
REPEATS = 3


def planning_seconds(jobs: int) -> float:
    spacings = [0.2 + index * 1e-4 for index in range(jobs)]
    study = {"name": "h", "kind": "sweep", "systems": ["H2O"], "vary": {"h": spacings}}
    with TemporaryDirectory() as folder:
        config = Path(folder, "sweep.json")
        config.write_text(json.dumps({"studies": [{**study, "options": {"p": 3}}]}))
        command = [sys.executable, "-m", "snakemake", "--dry-run", "--configfile", str(config)]
        command += ["--snakefile", str(workflow_root() / "Snakefile")]
        before = _children_seconds()
        printed = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
        seconds = _children_seconds() - before
    planned = (printed.stdout + printed.stderr).count("rule sweep_h:")
    if planned != jobs:
        raise RuntimeError(f"{planned} solves were planned, not {jobs}")
    return seconds


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> int:
    start_up, small, large = (min(map(planning_seconds, [jobs] * REPEATS)) for jobs in SIZES)
    for jobs, seconds in zip(SIZES, (start_up, small, large), strict=True):
        print(f"{jobs:5} jobs  {seconds:6.2f} CPU s")
    print(
        f"Ten times the jobs take {large / small:.1f} times as long, "
        f"or {(large - start_up) / (small - start_up):.1f} times without the start-up."
    )
    return 0 if large / small <= SIZES[2] / SIZES[1] else 1


if __name__ == "__main__":
    sys.exit(main())
