"""`femhf study SYSTEM -d DIR`: write a config for one molecule, and run the workflow on it."""

import argparse
import contextlib
import re
import signal
import subprocess
import sys
from pathlib import Path

from femhf.errors import InputError
from femhf.machine import available_cores

_FAILED = 3
_CHATTER = re.compile(
    r"Select jobs|Execute \d|Finished jobid|\[\w{3} \w{3} |Assuming|Using |Provided"
    r"|Rules claim|Conda env|Building DAG|$"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("system", metavar="SYSTEM", help="a geometry file, an element, a name or inline text")
    add("-d", "--directory", metavar="DIR", type=Path, help="(default: NAME-study)")
    add("--unit", default="angstrom", help="of the geometry: angstrom (default) or bohr")
    add("--charge", metavar="Q", type=int, help="the total charge")
    add("--spin", metavar="S", type=int, help="the number of unpaired electrons")
    add("--frame", metavar="N", type=int, help="which geometry of a file with several, from 1")
    add("--method", default="hf", help="hf (default), rohf, xalpha, lda or a Libxc functional")
    add("--solver", help="radial, diatomic, 3d or enriched (default: the cheapest that fits)")
    add("--state", help="symmetric (default), or lowest to follow instabilities down")
    add("--alpha", metavar="A", type=float, help="of xalpha (default: 0.7)")
    add("--precision", metavar="EPS", type=float, default=1e-5, help="in hartree (default: 1e-5)")
    add(
        "--basis",
        metavar="NAME",
        nargs="*",
        help="the Gaussian bases to compare (default: cc-pVDZ cc-pVTZ cc-pVQZ); with no name, none",
    )
    add("--scan", metavar=("I", "J"), nargs=2, type=int, help="scan this bond; atoms count from 1")
    add("--equivalent", action="store_true", help="stretch all bonds like that one together")
    add(
        "--distances",
        metavar="D",
        nargs="+",
        type=float,
        help="five or more bond lengths for the scan, in ångström (default: seven, within ±6 %%)",
    )
    add(
        "--fragments",
        metavar="ATOMS",
        nargs="+",
        help="study the binding energy of a complex with these fragments, such as 1-3 4,5-6",
    )
    add("--fragment-charges", metavar="Q", nargs="+", type=int, help="(default: all 0)")
    add("--fragment-spins", metavar="S", nargs="+", type=int, help="(default: the lowest)")
    add("--title", help="of the report")
    add("--cores", metavar="N", type=int, default=available_cores(), help="(default: all)")
    parser.epilog = (
        "The report is DIR/reports/index.html. Edit DIR/config/config.yaml to go further: the same "
        "command then runs what is new, and never overwrites your edits."
    )


def run(arguments: argparse.Namespace) -> int:
    from femhf.workflow.fingerprint import workflow_root
    from femhf.workflow.jobs import failed_runs
    from femhf.workflow.own_molecule import Request, own_config, settle_config
    from femhf.workflow.plan import Plan
    from femhf.workflow.resources import Resources

    if arguments.cores < 1:
        raise InputError(f"--cores must be at least 1, not {arguments.cores}")
    request = Request(**{name: getattr(arguments, name) for name in Request._fields})
    name, wanted = own_config(request)
    name = re.sub(r"[^\w+.-]+", "-", name).strip(".-") or "molecule"
    directory: Path = arguments.directory or Path(f"{name}-study")

    def checked(config: dict[str, object]) -> Plan:
        # An edited config may name files, which the workflow will seek in DIR.
        with contextlib.chdir(directory if directory.is_dir() else "."):
            plan = Plan(config, workflow_root())
            plan.check_runs()
        Resources(plan, lambda: arguments.cores).check_memory()
        return plan

    plan = settle_config(directory / "config" / "config.yaml", wanted, checked)
    for warning in dict.fromkeys(w for study in plan.studies.values() for w in study.warnings):
        print(f"femhf: warning: {warning}", file=sys.stderr)
    data = [directory / plan.results / "studies" / name for name in plan.studies]
    status = _snakemake(workflow_root() / "workflow" / "Snakefile", directory, arguments.cores)
    report = directory / plan.reports / "index.html"
    if status == 0:
        print(f"The report is {report}")
        return 0
    failures = failed_runs(data) if report.exists() and all(map(Path.is_dir, data)) else []
    if not failures:
        raise InputError(f"the workflow stopped; see above, and {directory / plan.results}/logs")
    print(f"femhf: {len(failures)} runs failed; {report} gives the reasons", file=sys.stderr)
    return _FAILED


def _snakemake(snakefile: Path, directory: Path, cores: int) -> int:
    command = [sys.executable, "-Pm", "snakemake", "--snakefile", str(snakefile)]
    command += ["--cores", str(cores), "--quiet", "rules", "host", "reason"]
    with subprocess.Popen(
        command, cwd=directory, stderr=subprocess.PIPE, text=True, errors="replace"
    ) as process:
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        try:
            _relay(process)
        except KeyboardInterrupt:  # a terminal sends it to Snakemake too, which then tidies up
            process.communicate()
            raise
    return process.returncode


def _relay(process: "subprocess.Popen[str]") -> None:
    """Snakemake's progress and errors, without its commentary on every job."""
    for line in process.stderr or ():
        if not _CHATTER.match(line):
            print(line, end="", file=sys.stderr)
