"""Threads over whole orbitals and pairs, each with a single-threaded BLAS.

The matrices are too small for BLAS's own threads to pay, and this way the pointwise work is
shared too. Results do not depend on the number of threads.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from math import inf
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from femhf.machine import available_cores as available_cores

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")
_MOST_THREADS = 8  # by default; memory bandwidth leaves little gain beyond
_LEAST_POINTS = 12_000  # below this, handing over a task costs more than doing it
_pool: ContextVar[ThreadPoolExecutor | None] = ContextVar("pool", default=None)


def thread_count() -> int:
    """OMP_NUM_THREADS, which Snakemake and schedulers set, capped by the cores at hand."""
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return max(1, min(int(asked) if asked.isdigit() else _MOST_THREADS, available_cores()))


@contextmanager
def worker_threads() -> Iterator[None]:
    # Freeing one large block makes glibc keep smaller ones, rather than fault them in each time.
    np.empty(31 * 2**20, dtype=np.uint8)
    count = thread_count()
    pool = ThreadPoolExecutor(count) if count > 1 else None
    token = _pool.set(pool)
    try:
        with threadpool_limits(1, user_api="blas"):
            yield
    finally:
        _pool.reset(token)
        if pool:
            pool.shutdown()


def spread(
    task: Callable[[_Item], _Outcome], items: Iterable[_Item], size: float = inf
) -> list[_Outcome]:
    """Map over items, which start in order; `size` is the length of the arrays in a task."""
    pool = _pool.get()
    return list(pool.map(task, items) if pool and size >= _LEAST_POINTS else map(task, items))


def streamed(task: Callable[[_Item], _Outcome], items: Iterable[_Item]) -> Iterator[_Outcome]:
    """As `spread`, for outcomes too large to keep: the threads run only a little ahead."""
    if (pool := _pool.get()) is None:
        yield from map(task, items)
        return
    started = (pool.submit(task, item) for item in items)
    waiting = deque(islice(started, thread_count()))
    while waiting:
        outcome = waiting.popleft().result()
        waiting.extend(islice(started, 1))
        yield outcome


def even_batches(count: int, most: int) -> list[slice]:
    """As few as can be, but an even number and of like size, so that two threads end together."""
    parts = min(2 * -(-count // (2 * most)), count)
    return [slice(count * k // parts, count * (k + 1) // parts) for k in range(parts)]
