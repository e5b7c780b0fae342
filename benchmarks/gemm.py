"""The share of a solve that is spent in the tensor GEMMs, and their rate."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from time import process_time
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.processes import Target
from femhf.api import solve
from femhf.arrays import Array
from femhf.fem.tensor import transform


@dataclass
class _Meter:
    seconds: float = 0.0
    flops: float = 0.0  # in double-precision equivalents: two single ones count as one

    def __call__(self, matrices: Sequence[Array], tensor: Array) -> Array:
        started = process_time()
        outcome = transform(matrices, tensor)
        self.seconds += process_time() - started
        size = tensor.size
        for rows, columns in (matrix.shape for matrix in reversed(matrices)):
            self.flops += 2 * size * rows * outcome.itemsize / 8
            size = size // columns * rows
        return outcome


def _large_matrix_rate(size: int = 2000) -> float:
    matrix = np.random.default_rng(0).random((size, size))
    times = []
    with threadpool_limits(1):
        for _ in range(3):
            started = process_time()
            np.dot(matrix, matrix)
            times.append(process_time() - started)
    return 2 * size**3 / min(times)


def targets() -> Iterator[Target]:
    """It reports; there is no target."""
    peak = _large_matrix_rate()
    for name, precision in (("H2O", 1e-6), ("NH3", 1e-6), ("C6H6", 1e-4)):
        meter = _Meter()
        with ExitStack() as patches:
            patches.enter_context(patch.dict("os.environ", OMP_NUM_THREADS="1"))
            for module_name, module in list(sys.modules.items()):
                if module_name.startswith("femhf.spaces") and hasattr(module, "transform"):
                    patches.enter_context(patch.object(module, "transform", meter))
            total = solve(name, precision=precision).cpu_seconds
        rate = meter.flops / meter.seconds
        print(
            f"{name} at {precision:g}: {meter.seconds / total:.0%} of {total:.1f} s in GEMMs, at "
            f"{rate / 1e9:.0f} GFLOP/s, {rate / peak:.0%} of the large-matrix {peak / 1e9:.0f}"
        )
    yield from ()
