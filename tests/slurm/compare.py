"""Check that a run on Slurm left the same records as a local one: LOCAL CLUSTER JOBS_SUBMITTED."""

import json
import sys
from pathlib import Path

ROUNDING = 1e-10  # hartree


def energies(folder):
    paths = Path(folder, "results").glob("**/runs/*.json")
    return {path.stem: json.loads(path.read_text())["result"]["energy"] for path in paths}


def main(local_folder, cluster_folder, submitted):
    local, cluster = energies(local_folder), energies(cluster_folder)
    assert local, "the local run left no records"
    assert local.keys() == cluster.keys(), local.keys() ^ cluster.keys()
    assert int(submitted) >= len(cluster), f"only {submitted} jobs went through Slurm"
    assert any(Path(cluster_folder, "reports").glob("**/index.html")), "there is no report"
    worst = max(local, key=lambda run: abs(local[run] - cluster[run]))
    gap = abs(local[worst] - cluster[worst])
    assert gap <= ROUNDING, f"{worst} differs by {gap:.1e} Ha"
    print(f"{len(local)} runs agree between Slurm and this machine, to {gap:.1e} Ha.")


if __name__ == "__main__":
    main(*sys.argv[1:])
