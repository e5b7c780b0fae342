"""`femhf init DIR`: lay out the workflow and its config. No existing file is touched."""

import argparse
import shlex
import shutil
from pathlib import Path

from femhf.io.storage import atomic_path
from femhf.workflow.fingerprint import workflow_root

_PROFILE = Path("profiles/default/profile.yaml")  # where a bare `snakemake` looks for one


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("directory", metavar="DIR", type=Path, help="is created if need be")
    parser.epilog = "Files that exist are kept as they are, so it is safe to run again."


def run(arguments: argparse.Namespace) -> int:
    root, directory = workflow_root(), arguments.directory
    folders = [path for name in ("workflow", "config") for path in sorted((root / name).rglob("*"))]
    sources = {path.relative_to(root): path for path in [root / "Snakefile", *folders]}
    sources[_PROFILE] = root / "workflow" / _PROFILE
    written = 0
    for target, source in ((directory / k, v) for k, v in sources.items() if v.is_file()):
        if not (target.exists() or target.is_symlink()):
            with atomic_path(target) as scratch:
                shutil.copyfile(source, scratch)
            written += 1
        elif not target.is_file() or target.read_bytes() != source.read_bytes():
            print(f"Kept your {target}, which differs from femhf's.")
    print(
        f"Wrote {written} files. Edit config/config.yaml, as config/README.md explains, and run:\n"
        f"  cd {shlex.quote(str(directory))} && snakemake --cores 8"
    )
    return 0
