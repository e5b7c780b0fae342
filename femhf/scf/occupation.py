"""An occupation that the user gives as text."""

import re
from collections import Counter

from femhf.errors import InputError, unknown_choice
from femhf.scf.filling import Filling, add_half_shell, ascending_shells
from femhf.scf.guess import Levels
from femhf.spaces.base import Label, Space

_GREEK = {"sigma": "σ", "pi": "π", "delta": "δ", "phi": "φ"}


def given_filling(space: Space, levels: Levels, electrons: dict[str, int], text: str) -> Filling:
    """Read electrons per symmetry, such as "sigma=10 pi=4", or "sigma=3/3 pi=2/0" by spin."""
    filling: Counter[tuple[str, Label]] = Counter()
    named: set[Label] = set()
    for word in _words(text):
        match = re.fullmatch(r"([^=]+)=(\d+)(?:/(\d+))?", word)
        if not match:
            raise InputError(f'occupation {word!r} is not of the form "sigma=10" or "pi=2/0"')
        if not (labels := _labels_named(space, match[1])):
            raise unknown_choice("symmetry", match[1], map(space.name, space.projectors))
        if named & set(labels):
            raise InputError(f"the occupation names {match[1]} twice")
        named.update(labels)
        up, down = (int(match[2]), int(match[3])) if match[3] else (int(match[2]) / 2,) * 2
        if "both" in electrons and up != down:
            raise InputError(f"occupation {word!r} has unpaired electrons; give --spin too")
        shells = [label for _, label, _ in ascending_shells(space, levels) if label in labels]
        for spin, count in zip(electrons, (up, down), strict=False):
            whole, rest = divmod(count, space.degeneracy(labels[0]))
            if whole + bool(rest) > len(shells):
                raise InputError(f"occupation {word!r} reaches far above the ground state's levels")
            filling.update((spin, label) for label in shells[: int(whole)])
            if rest and not (
                rest == 1 and add_half_shell(space, filling, spin, shells[int(whole)])
            ):
                raise InputError(
                    f"occupation {word!r} part fills a shell; give each spin's electrons as in "
                    '"pi=2/0", or use --solver 3d'
                )
    held = [
        sum(n * space.degeneracy(k) for (s, k), n in filling.items() if s == x) for x in electrons
    ]
    if held != list(electrons.values()):
        given, needed = ([*counts, *counts][:2] for counts in (held, electrons.values()))
        raise InputError(
            f"the occupation holds {given[0]} + {given[1]} electrons of the two spins, but the "
            f"system has {needed[0]} + {needed[1]}"
        )
    return dict(filling)


def names_fit(space: Space, text: str) -> bool:
    """Whether the text speaks of this space's symmetries, or is too malformed to tell."""
    return all(_labels_named(space, word.split("=")[0]) for word in _words(text) if "=" in word)


def _words(text: str) -> list[str]:
    return re.split(r"[\s,;]+", re.sub(r"\s*=\s*", "=", text.strip()))


def _labels_named(space: Space, name: str) -> list[Label]:
    wanted = name.lower().replace("_", "")
    for word, letter in _GREEK.items():
        wanted = wanted.replace(word, letter)
    names = {label: space.name(label) for label in space.projectors}
    return [label for label, own in names.items() if own in (wanted, wanted + "g", wanted + "u")]
