"""The result is printed whatever the console can encode."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(("encoding", "bar"), [("ascii", "+/-"), ("cp1252", "±")])
def test_a_narrow_encoding_loses_no_result(encoding, bar):
    done = subprocess.run(
        [sys.executable, "-m", "femhf", "solve", "H2", "--precision", "1e-5"],
        env=os.environ | {"PYTHONIOENCODING": encoding},
        capture_output=True,
        encoding=encoding,
    )
    assert done.returncode == 0, done.stderr
    assert all(part in done.stdout for part in ("-1.1336", bar, "sigma"))
