"""One calculation of a study, under a name that every study gives it."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from femhf.options import Options

_DEFAULTS = asdict(Options())


def canonical(value: float) -> float:
    """The float without its rounding noise: 0.1 + 0.2 and 0.3 must be the same run."""
    return float(f"{value:.14g}") + 0.0


@dataclass(frozen=True)
class System:
    """A molecule as plain data, so that a job needs no geometry file."""

    name: str  # the user's own, for display only
    geometry: str  # inline, in bohr
    charge: int = 0
    spin: int = 0

    @property
    def symbols(self) -> list[str]:
        return [atom.split()[0] for atom in self.geometry.split(";")]

    @property
    def formula(self) -> str:
        counts = Counter(symbol for symbol in self.symbols if not symbol.startswith("@"))
        return "".join(f"{symbol}{n if n > 1 else ''}" for symbol, n in counts.items())


@dataclass(frozen=True)
class Run:
    """A finite-element solve, or a Gaussian-basis one if `options` has a `basis`."""

    system: System
    options: Mapping[str, Any]
    tail: bool = False  # also record the highest orbital against the distance
    timed: bool = field(default=False, compare=False)  # no other job may run beside it

    @property
    def is_gaussian(self) -> bool:
        return "basis" in self.options

    @cached_property
    def inputs(self) -> dict[str, Any]:
        """All that decides the result, spelled one way only."""
        options = {
            key: _canonical_option(key, value)
            for key, value in sorted(self.options.items())
            if value is not None and value != _DEFAULTS.get(key, False)
        }
        if "h" in options and options.get("solver") == "3d":
            del options["solver"]  # h implies it
        return {
            "geometry": self.system.geometry,
            "charge": self.system.charge,
            "spin": self.system.spin,
            "options": options,
            # It costs little, and spares repeating a large basis or a whole ladder for it.
            "tail": self.tail or not options.keys() & {"h", "elements"},
        }

    @cached_property
    def name(self) -> str:
        """Readable, safe in a path or a shell, and made unique by a digest of the inputs."""
        options = self.inputs["options"]
        words = [self.system.formula]
        words += [options[key] for key in ("basis", "solver", "scheme", "mesh") if key in options]
        words += [f"{k}{options[k]:.4g}" for k in ("h", "p", "xmax", "precision") if k in options]
        digest = hashlib.sha256(json.dumps(self.inputs).encode()).hexdigest()[:10]
        return f"{re.sub(r'[^A-Za-z0-9._-]', '', '_'.join(words))[:80]}_{digest}"

    def describe(self) -> str:
        """For messages, such as "water (h=0.5, p=4)"."""
        shown = [
            f"{key}={value:g}" if isinstance(value, float) else f"{key}={value}"
            for key, value in self.inputs["options"].items()
            if key != "mesh_like"
        ]
        return f"{self.system.name} ({', '.join(shown) or 'default options'})"


def _canonical_option(key: str, value: Any) -> Any:
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return value.lower() if key == "basis" else value
    if isinstance(value, list | tuple):
        return [_canonical_option(key, item) for item in value]
    return int(value) if key in ("p", "elements", "max_iterations") else canonical(value)
