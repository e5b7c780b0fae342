import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]


class Folder:
    """A working directory for Snakemake."""

    def __init__(self, path, *flags, **environment):
        self.path, self.flags = path, flags
        self.environment = {**os.environ, "OMP_NUM_THREADS": "1", **environment}

    def start(self, *words):
        """In a process group of its own, as a shell would start it."""
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", *map(str, words), "--cores", "2", *self.flags],
            cwd=self.path,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            # A test run that was put in the background would pass on its deafness to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, *words, succeeds=True):
        process = self.start(*words)
        printed = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, printed
        return printed

    def planned(self):
        """How many jobs of each rule a run would start."""
        return self.jobs(self.run("--dry-run"))

    @staticmethod
    def jobs(printed):
        stats = printed.partition("Job stats:")[2].partition("total")[0]
        return {rule: int(count) for rule, count in re.findall(r"(?m)^(\w+) +(\d+)$", stats)}

    @staticmethod
    def solves(jobs):
        return sum(count for rule, count in jobs.items() if rule.startswith(("solve", "sweep_")))

    def records(self):
        paths = self.path.glob("results/**/runs/[!.]*.json")
        return {path.stem: json.loads(path.read_text()) for path in paths}

    def findings(self, study):
        (path,) = self.path.glob(f"results/**/studies/{study}/findings.json")
        return json.loads(path.read_text())

    def summary(self, study):
        """Each quantity's value, uncertainty and verdict."""
        found = {}
        for quantity, cell, *_, verdict, _ in self.findings(study)["summary"]["rows"]:
            value, spread = cell if isinstance(cell, list) else (cell, None)
            found[quantity] = (value, spread if isinstance(spread, float) else None, verdict)
        return found


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def make_folder():
    return Folder


@pytest.fixture
def configured(tmp_path):
    """A folder with the given config, for the checkout's Snakefile."""

    def make(config):
        (tmp_path / "config").mkdir(exist_ok=True)
        (tmp_path / "config/config.yaml").write_text(config, encoding="utf-8")
        return Folder(tmp_path, "--snakefile", str(CHECKOUT / "workflow/Snakefile"))

    return make
