"""A smooth partition of space among the nuclei."""

import numpy as np

from femhf.arrays import Array


def atomic_shares(squared_distances: Array) -> Array:
    """Shepard's weights, per nucleus along the first axis: 1 and flat at it, 0 at the others."""
    closeness = 1 / (squared_distances + 1e-30)
    return np.asarray(closeness / closeness.sum(axis=0))
