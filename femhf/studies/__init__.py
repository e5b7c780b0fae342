"""The questions that the workflow answers: each names its runs, and says what they show."""

from pathlib import Path

# The Snakefile of femhf 0.1.0 seeks five of the workflow's modules in this package.
__path__.append(str(Path(__file__).parents[1] / "workflow" / "released"))
