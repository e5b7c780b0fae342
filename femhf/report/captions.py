"""Captions as reStructuredText, for `snakemake --report` to include."""

import re
from pathlib import Path

from femhf.io.storage import write_text


def write_caption(path: Path, caption: str, label: str = "") -> None:
    """For the figure or table at `path`. All markup is escaped, so a user's names stay text."""
    text = " ".join(f"{label}. {caption}".split() if label else caption.split())
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)
    write_text(path.parent / "captions" / f"{path.name}.rst", f"{escaped}\n")
