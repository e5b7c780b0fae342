"""Atomic writes: a file is either whole or untouched."""

import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from femhf.errors import InputError


@contextmanager
def atomic_path(target: str | Path) -> Iterator[Path]:
    """Yield a scratch path whose content goes to `target` once the block has succeeded.

    A link, a pipe or a device is written through, and stays what it is.
    """
    target = Path(target)
    try:
        stream = _stream(target)
        with _replacing(target) if stream is None else _sending(stream, target.suffix) as scratch:
            yield scratch
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from error


def write_text(target: str | Path, text: str) -> None:
    with atomic_path(target) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _stream(target: Path) -> Path | int | None:
    """What to open, if the target must not be replaced: the path, or our own output's number."""
    try:
        status = target.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    for descriptor in (1, 2):
        with suppress(OSError):
            if target.is_symlink() and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None if stat.S_ISREG(status.st_mode) else target


@contextmanager
def _replacing(target: Path) -> Iterator[Path]:
    real = Path(os.path.realpath(target))
    # The suffix stays, because some writers choose the format by it.
    scratch = real.with_name(f".{os.urandom(8).hex()}.part{target.suffix}")
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(OSError):  # a new file, or a file system without permissions
            shutil.copymode(real, scratch)
        scratch.replace(real)
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def _sending(stream: Path | int, suffix: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, f"part{suffix}")
        yield scratch
        sys.stdout.flush()
        close = isinstance(stream, Path)
        with scratch.open("rb") as whole, open(stream, "wb", closefd=close) as receiver:
            shutil.copyfileobj(whole, receiver)
