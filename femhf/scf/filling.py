"""Which levels hold electrons. A filling counts the occupied vectors per spin and label."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product

from femhf.errors import InputError, unknown_choice
from femhf.scf.guess import Levels
from femhf.spaces.base import Label, Space

Filling = dict[tuple[str, Label], int]

# Hartree. The guess cannot order levels this close, so the SCF's energy decides between them.
_DOUBT = 0.06
DEGENERATE = 2e-3
_MOST_FILLINGS = 4
_GREEK = {"sigma": "σ", "pi": "π", "delta": "δ", "phi": "φ"}


def likely_fillings(
    space: Space, levels: Levels, electrons: dict[str, int]
) -> tuple[list[Filling], float]:
    """Fillings with whole shells, best first, and how far the best lies above the aufbau.

    `electrons` counts real orbitals per spin.
    """
    options = [_whole_shells(space, levels, spin, count) for spin, count in electrons.items()]
    ranked = sorted(
        (
            (sum(excess for excess, _ in choice), {k: n for _, f in choice for k, n in f.items()})
            for choice in product(*options)
        ),
        key=lambda entry: entry[0],
    )
    if not ranked or ranked[0][0] > _DOUBT:
        return [], float("inf")
    return [filling for excess, filling in ranked[:_MOST_FILLINGS] if excess <= _DOUBT], ranked[0][
        0
    ]


def _ascending(space: Space, levels: Levels) -> list[tuple[float, Label, int]]:
    return sorted(
        (float(energy), label, space.degeneracy(label))
        for label, energies in levels.energies.items()
        for energy in energies
    )


def _whole_shells(
    space: Space, levels: Levels, spin: str, count: int
) -> list[tuple[float, Filling]]:
    if count == 0:
        return [(0.0, {})]
    shells = _ascending(space, levels)
    singly = [energy for energy, _, copies in shells for _ in range(copies)]
    if len(singly) < count:
        return []
    fermi = singly[count - 1]
    near = sorted(shells, key=lambda shell: abs(shell[0] - fermi))[:10]
    frontier = sorted(shell for shell in near if abs(shell[0] - fermi) <= _DOUBT)
    core = [shell for shell in shells if shell < frontier[0]]
    found: dict[frozenset[tuple[Label, int]], float] = {}
    for size in range(len(frontier) + 1):
        for chosen in combinations(frontier, size):
            filled = [*core, *chosen]
            if sum(copies for *_, copies in filled) == count:
                excess = sum(energy * copies for energy, _, copies in filled) - sum(singly[:count])
                key = frozenset(Counter(label for _, label, _ in filled).items())
                found[key] = min(excess, found.get(key, excess))
    return [
        (excess, {(spin, label): n for label, n in sorted(key)}) for key, excess in found.items()
    ]


def _across_the_gap(levels: Levels, filling: Filling) -> Iterator[tuple[float, Label, Label]]:
    """For each filled and each empty level of one spin: the step up, and their labels."""
    for spin in {spin for spin, _ in filling}:
        counts = {label: filling.get((spin, label), 0) for label in levels.energies}
        filled = [(e, k) for k, n in counts.items() for e in levels.energies[k][:n]]
        empty = [(e, k) for k, n in counts.items() for e in levels.energies[k][n:]]
        for (low, first), (high, second) in product(filled, empty):
            yield float(high - low), first, second


def splits_a_degenerate_shell(space: Space, levels: Levels, filling: Filling) -> bool:
    if space.solver == "radial":  # its shells are whole, and any coincidence is an accident
        return False
    return any(abs(step) < DEGENERATE for step, *_ in _across_the_gap(levels, filling))


def could_part_fill_a_shell(space: Space, levels: Levels, filling: Filling) -> bool:
    """Whether moving one electron into or out of a degenerate shell might lower the energy."""
    return any(
        step < _DOUBT and max(map(space.degeneracy, labels)) > 1
        for step, *labels in _across_the_gap(levels, filling)
    )


def describe(space: Space, filling: Filling) -> str:
    """In the form that `given_filling` reads."""
    words = []
    for label in space.projectors:
        both, alpha, beta = (
            space.degeneracy(label) * filling.get((spin, label), 0)
            for spin in ("both", "alpha", "beta")
        )
        if both + alpha + beta:
            words.append(f"{space.name(label)}={2 * both if both else f'{alpha}/{beta}'}")
    return " ".join(words)


def given_filling(space: Space, levels: Levels, electrons: dict[str, int], text: str) -> Filling:
    """Read electrons per symmetry, such as "sigma=10 pi=4", or "sigma=3/3 pi=2/0" by spin."""
    filling: Counter[tuple[str, Label]] = Counter()
    named: set[Label] = set()
    for word in re.split(r"[\s,;]+", re.sub(r"\s*=\s*", "=", text.strip())):
        match = re.fullmatch(r"([^=]+)=(\d+)(?:/(\d+))?", word)
        if not match:
            raise InputError(f'occupation {word!r} is not of the form "sigma=10" or "pi=2/0"')
        labels = _labels_named(space, match[1])
        if named & set(labels):
            raise InputError(f"the occupation names {match[1]} twice")
        named.update(labels)
        up, down = (int(match[2]), int(match[3])) if match[3] else (int(match[2]) / 2,) * 2
        if "both" in electrons and up != down:
            raise InputError(f"occupation {word!r} has unpaired electrons; give --spin too")
        shells = [label for _, label, _ in _ascending(space, levels) if label in labels]
        for spin, count in zip(electrons, (up, down), strict=False):
            whole, rest = divmod(count, space.degeneracy(labels[0]))
            if rest:
                raise InputError(
                    f"occupation {word!r} part fills a shell; give each spin's whole shells as in "
                    '"pi=2/0", or use --solver 3d'
                )
            if whole > len(shells):
                raise InputError(f"occupation {word!r} reaches far above the ground state's levels")
            filling.update((spin, label) for label in shells[: int(whole)])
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


def _labels_named(space: Space, name: str) -> list[Label]:
    wanted = name.lower().replace("_", "")
    for word, letter in _GREEK.items():
        wanted = wanted.replace(word, letter)
    names = {label: space.name(label) for label in space.projectors}
    labels = [label for label, own in names.items() if own in (wanted, wanted + "g", wanted + "u")]
    if not labels:
        raise unknown_choice("symmetry", name, names.values())
    return labels
