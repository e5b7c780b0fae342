"""The files of one figure or table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from femhf.io.storage import write_text
from femhf.report.captions import write_caption
from femhf.report.latex import latex
from femhf.report.tables import markdown


def write_item(item: Mapping[str, Any], folder: Path) -> None:
    """A figure as PNG and PDF, or a table as Markdown and LaTeX."""
    if "panels" in item:
        from femhf.report import figures  # Matplotlib is slow to import

        figures.draw(item, folder)
        write_caption(folder / f"{item['name']}.png", item["caption"], item["label"])
    else:
        write_text(folder / f"{item['name']}.md", markdown(item))
        write_text(folder / f"{item['name']}.tex", latex(item))
