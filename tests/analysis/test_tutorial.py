"""The examples of docs/extrapolate.md print what the page shows."""

import doctest
import re
import shlex
from pathlib import Path

from femhf.cli.main import main

PAGE = Path(__file__).parents[2] / "docs" / "extrapolate.md"


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    session = r"\$ cat (\S+)\n(.*?)\$ femhf (.*?)\n(.*?)```"
    for name, table, command, shown in re.findall(session, PAGE.read_text("utf-8"), re.DOTALL):
        Path(name).write_text(table)
        assert main(shlex.split(command)) == 0
        assert "".join(capsys.readouterr()) == shown
    outcome = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 5
    assert not outcome.failed
    assert {path.name for path in tmp_path.glob("*.p*")} == {"convergence.png", "convergence.pdf"}
