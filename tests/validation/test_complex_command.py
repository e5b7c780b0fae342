"""`femhf study --fragments`, from a geometry file to the report."""

import subprocess
import sys

import pandas as pd

from femhf import solve

TABLE = "results/studies/binding/reactions.csv"


def test_one_command_studies_a_complex(tmp_path):
    (tmp_path / "pair.xyz").write_text("2\n\nLi 0 0 0\nHe 0 0 1.9\n")
    words = "study pair.xyz -d out --charge 1 --fragments 1 2 --fragment-charges 1 0 --basis 6-31G"
    subprocess.run([sys.executable, "-m", "femhf", *words.split()], cwd=tmp_path, check=True)
    (found,) = pd.read_csv(tmp_path / "out" / TABLE).itertuples()
    pair = solve("Li 0 0 0; He 0 0 1.9", charge=1, precision=1e-9).energy
    assert abs(found.energy - (pair + 7.2364152015 + 2.8616799956)) < found.uncertainty + 2e-9
    assert "counterpoise" in (tmp_path / "out/reports/index.html").read_text()
