"""Fock exchange: (K·ψₐ)(r) = Σ_b ψ_b(r)·∫ ψ_b(r')·ψₐ(r')/|r − r'| dr', over b of a's spin."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from threading import Event

import numpy as np

from femhf.arrays import Array
from femhf.spaces.base import Label, Space
from femhf.threads import spread


@dataclass(frozen=True, eq=False)
class GridOrbital:
    spin: str
    label: Label
    values: Array  # on the pair grid


def exchange_on(space: Space, occupied: Sequence[GridOrbital], orbital: GridOrbital) -> Array:
    """K applied to any orbital, weighted, on the pair grid."""
    total = np.zeros_like(orbital.values)
    for other in occupied:
        if other.spin == orbital.spin:
            potential = _pair_potential(space, orbital, other)
            total += space.degeneracy(other.label) * potential * other.values
    return total


def exchange_tasks(
    space: Space, occupied: Sequence[GridOrbital]
) -> tuple[list[Callable[[], None]], list[Array]]:
    """One task per pair, and the arrays that hold each K·ψₐ once all have run.

    Tasks may run at once if they start in order. Each adds to an array only after the task before
    it has, so the rounding is the same on any number of threads.
    """
    sums = [np.zeros_like(orbital.values) for orbital in occupied]

    def add_pair(a: int, b: int, earlier: list[Event], done: Event) -> None:
        try:
            potential = _pair_potential(space, occupied[a], occupied[b])
            for event in earlier:
                event.wait()
            for target, source in {(a, b), (b, a)}:
                term = potential * occupied[source].values
                if (copies := space.degeneracy(occupied[source].label)) > 1:
                    term *= copies
                sums[target] += term
        finally:
            done.set()

    count = len(occupied)
    pairs = [(a, b) for a in range(count) for b in range(a + 1)]
    pairs.sort(key=lambda pair: sum(pair) % count)  # neighbours then share no orbital
    latest: dict[int, Event] = {}
    tasks: list[Callable[[], None]] = []
    for a, b in pairs:
        if occupied[a].spin == occupied[b].spin:
            earlier = [latest[index] for index in (a, b) if index in latest]
            latest[a] = latest[b] = Event()
            tasks.append(partial(add_pair, a, b, earlier, latest[a]))
    return tasks, sums


def exchange_energy(space: Space, occupied: Sequence[GridOrbital]) -> float:
    """Without the potentials, at half the cost."""

    def of_pair(pair: tuple[GridOrbital, GridOrbital]) -> float:
        first, second = pair
        density = first.values * second.values
        channels = space.channels(first.label, second.label)
        integral = sum(weight * space.pair_grid.self_energy(k, density) for k, weight in channels)
        copies = space.degeneracy(first.label) * space.degeneracy(second.label)
        return (
            integral * copies * (2 if first.spin == "both" else 1) * (1 if first is second else 2)
        )

    pairs = [(a, b) for a, b in combinations_with_replacement(occupied, 2) if a.spin == b.spin]
    return -sum(spread(of_pair, pairs, occupied[0].values.size)) / 2


def _pair_potential(space: Space, first: GridOrbital, second: GridOrbital) -> Array:
    pair_density = first.values * second.values
    channels = space.channels(first.label, second.label)
    potentials = [space.pair_grid.coulomb(channel, pair_density) for channel, _ in channels]
    if [weight for _, weight in channels] == [1.0]:
        return potentials[0]
    return np.asarray(sum(weight * v for (_, weight), v in zip(channels, potentials, strict=True)))
