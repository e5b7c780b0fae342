"""Threads over whole orbitals and pairs, each with a single-threaded BLAS.

The matrices are too small for BLAS's own threads to pay, and this way the pointwise work is
shared too. Results do not depend on the number of threads.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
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


def spread(task: Callable[[_Item], _Outcome], items: Iterable[_Item], size: int) -> list[_Outcome]:
    """Map over items, which start in order; `size` is the length of the arrays in a task."""
    pool = _pool.get()
    return list(pool.map(task, items) if pool and size >= _LEAST_POINTS else map(task, items))
