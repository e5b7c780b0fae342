"""docs/solve.md and python.md are true: their examples run, and every option and key is named."""

import argparse
import doctest
import json
import re
import shlex
from pathlib import Path

import pytest

from femhf import api
from femhf.cli import solve
from femhf.cli.main import main

PAGE = Path(__file__).parents[2] / "docs" / "solve.md"
TEXT = PAGE.read_text("utf-8")


def test_the_python_examples():
    for outcome in (
        doctest.testfile(str(PAGE.with_name("python.md")), module_relative=False, encoding="utf-8"),
        doctest.testmod(api),
    ):
        assert outcome.attempted
        assert not outcome.failed


def test_the_command_and_its_keys(capsys):
    assert main([*shlex.split(re.search(r"```sh\nfemhf (.*)", TEXT)[1]), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    energy, error = map(float, re.search(r"`E = (\S+) ± (\S+) Ha`", TEXT).groups())
    assert result["energy"] == pytest.approx(energy, abs=error)
    nested = [result[key] for key in ("budget", "uncertainties", "energy_terms", "mesh")]
    rows = [result[key][0] for key in ("ladder", "history", "orbitals")]
    assert [
        key for part in (result, *nested, *rows) for key in part if f"`{key}`" not in TEXT
    ] == []


def test_every_option_is_listed():
    parser = argparse.ArgumentParser(add_help=False)
    solve.add_arguments(parser)
    assert [
        flag for flag in re.findall(r"--[a-z-]+", parser.format_usage()) if flag not in TEXT
    ] == []
