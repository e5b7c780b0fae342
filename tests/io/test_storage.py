"""Every write lands whole, in the file that was named."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from femhf.errors import InputError
from femhf.io.storage import atomic_path, write_text


def test_writes_from_two_threads_do_not_mix(tmp_path):
    both_written = Barrier(2, timeout=60)

    def write(name):
        with atomic_path(tmp_path / f"{name}.json") as scratch:
            scratch.write_text(name)
            both_written.wait()

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write, ["He", "Be"]))
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {"He.json": "He", "Be.json": "Be"}


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    def fail():
        with atomic_path(tmp_path / "a") as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    write_text(tmp_path / "a", "old")
    with pytest.raises(KeyboardInterrupt):
        fail()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_link_is_written_through_and_the_permissions_stay(tmp_path):
    link, real = tmp_path / "link.json", tmp_path / "elsewhere" / "real"
    link.symlink_to(real)
    write_text(link, "first")
    real.chmod(0o600)
    write_text(link, "second")
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("second", 0o600)


def test_a_pipe_is_written_through(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_text(pipe, "result")
        assert reader.read() == "result"
    assert pipe.is_fifo()


def test_redirected_standard_output_keeps_what_else_is_printed(tmp_path):
    (tmp_path / "stdout").symlink_to("/dev/stdout")
    code = "from femhf.io.storage import write_text as w; print(1); w('stdout', '2'); print(3)"
    with (tmp_path / "log").open("w") as log:
        subprocess.run([sys.executable, "-c", code], stdout=log, cwd=tmp_path, check=True)
    assert (tmp_path / "log").read_text() == "1\n23\n"


def test_what_cannot_be_written_is_named(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "file").touch()
    for target in (tmp_path, tmp_path / "loop", tmp_path / "file" / "inside"):
        with pytest.raises(InputError, match=f"cannot write {target}"):
            write_text(target, "")
