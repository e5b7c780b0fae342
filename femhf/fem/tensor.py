"""Operators that are a product of one small matrix per axis. No larger matrix is ever formed."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from femhf.arrays import Array


def transform(matrices: Sequence[Array], tensor: Array) -> Array:
    """(A ⊗ B ⊗ …)·tensor by one GEMM per axis; `tensor` may come flat."""
    tensor = tensor.reshape([matrix.shape[1] for matrix in matrices])
    if len(matrices) == 1:
        return np.asarray(matrices[0] @ tensor)
    if len(matrices) == 2:
        return np.asarray(matrices[0] @ tensor @ matrices[1].T)
    first, second, third = matrices
    tensor = tensor.reshape(-1, third.shape[1]) @ third.T
    tensor = second @ tensor.reshape(first.shape[1], second.shape[1], len(third))
    return np.asarray(first @ tensor.reshape(len(tensor), -1)).reshape(-1, *tensor.shape[1:])


def transposed(matrices: Sequence[Array]) -> list[Array]:
    return [matrix.T for matrix in matrices]


def single(array: Array) -> Array:
    """As float32, without the tiny entries whose products would be slow subnormal numbers."""
    return np.where(abs(array) < 1e-14 * abs(array).max(), 0, array).astype(np.float32)


def outer_sum(vectors: Sequence[Array]) -> Array:
    return reduce(np.add.outer, vectors)


def outer_product(vectors: Sequence[Array]) -> Array:
    return reduce(np.multiply.outer, vectors)
