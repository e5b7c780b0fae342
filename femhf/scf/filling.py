"""Which levels hold electrons. A filling counts the occupied vectors per spin and label."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product

from femhf.scf.guess import Levels, SpinLevels
from femhf.spaces.base import Label, Space

Filling = dict[tuple[str, Label], int]

# Hartree. The guess cannot order levels this close, so the SCF's energy decides between them.
_DOUBT = 0.06
DEGENERATE = 2e-3
_MOST_FILLINGS = 4


def likely_fillings(
    space: Space, levels: SpinLevels, electrons: dict[str, int]
) -> tuple[list[Filling], float]:
    """Fillings with whole shells, best first, and how far the best lies above the aufbau.

    `electrons` counts real orbitals per spin.
    """
    options = [_whole_shells(space, levels[spin], spin, count) for spin, count in electrons.items()]
    ranked = sorted(
        (
            (sum(excess for excess, _ in choice), {k: n for _, f in choice for k, n in f.items()})
            for choice in product(*options)
        ),
        key=lambda entry: entry[0],
    )
    if not ranked or ranked[0][0] > _DOUBT:
        return [], float("inf")
    likely = [filling for excess, filling in ranked[:_MOST_FILLINGS] if excess <= _DOUBT]
    return likely, ranked[0][0]


def ascending_shells(space: Space, levels: Levels) -> list[tuple[float, Label, int]]:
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
    shells = ascending_shells(space, levels)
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


def _across_the_gap(levels: SpinLevels, filling: Filling) -> Iterator[tuple[float, Label, Label]]:
    """For each filled and each empty level of one spin: the step up, and their labels."""
    for spin in {spin for spin, _ in filling}:
        counts = {label: filling.get((spin, label), 0) for label in levels[spin].energies}
        filled = [(e, k) for k, n in counts.items() for e in levels[spin].energies[k][:n]]
        empty = [(e, k) for k, n in counts.items() for e in levels[spin].energies[k][n:]]
        for (low, first), (high, second) in product(filled, empty):
            yield float(high - low), first, second


def splits_a_degenerate_shell(space: Space, levels: SpinLevels, filling: Filling) -> bool:
    if space.solver == "radial":  # its shells are whole, and any coincidence is an accident
        return False
    return any(abs(step) < DEGENERATE for step, *_ in _across_the_gap(levels, filling))


def could_part_fill_a_shell(space: Space, levels: SpinLevels, filling: Filling) -> bool:
    """Whether moving one electron into or out of a degenerate shell might lower the energy."""
    return any(
        step < _DOUBT and max(map(space.degeneracy, labels)) > 1
        for step, *labels in _across_the_gap(levels, filling)
    )


def filling_with_half_shells(
    space: Space, levels: SpinLevels, electrons: dict[str, int]
) -> Filling:
    """The aufbau where it ends in one orbital of a pair; empty if the space cannot hold that."""
    filling: Counter[tuple[str, Label]] = Counter()
    for spin, count in electrons.items():
        for _, label, copies in ascending_shells(space, levels[spin]):
            if count >= copies:
                filling[spin, label] += 1
            elif count > 0 and not (count == 1 and add_half_shell(space, filling, spin, label)):
                return {}
            count -= copies
    return dict(filling)


def add_half_shell(space: Space, filling: Filling, spin: str, label: Label) -> bool:
    """Only as its spin's first orbital off the axis: it would split the pairs of any others."""
    half = space.half_shell(label)
    if half is None or spin == "both" or any(s == spin and k[0] for s, k in filling):
        return False
    filling[spin, half] = 1
    return True


def describe(space: Space, filling: Filling) -> str:
    """In the form that `occupation.given_filling` reads."""
    words = []
    for label in space.projectors:
        held: Counter[str] = Counter()
        for (spin, own), count in filling.items():
            held[spin] += count * space.degeneracy(own) * (space.whole_shell(own) == label)
        both, alpha, beta = held["both"], held["alpha"], held["beta"]
        if both + alpha + beta:
            words.append(f"{space.name(label)}={2 * both if both else f'{alpha}/{beta}'}")
    return " ".join(words)
