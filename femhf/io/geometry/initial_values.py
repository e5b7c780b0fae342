"""The charge and spin that values on each atom add up to, as ASE keeps them."""

import numpy as np
from numpy.typing import ArrayLike

from femhf.molecule.geometry import Geometry

# In Bohr magnetons. A radical's own spin polarisation stays below this, and needs no help.
_OPPOSED_MOMENT = 0.5
_NOISE = 0.05


def read_charges(charges: ArrayLike, place: str, into: Geometry) -> None:
    total = float(np.sum(charges))
    if into.charge is None and not abs(total) <= _NOISE:
        into.state("charge", total, f"{place}: the sum of the atoms' charges, {total:g},")


def read_moments(values: ArrayLike, place: str, into: Geometry) -> None:
    """A number or a vector for each atom. Moments of both signs ask for broken symmetry."""
    moments = np.asarray(values, dtype=float).reshape(len(into.atoms), -1)
    sizes = np.linalg.norm(moments, axis=1)
    if sizes.max() <= _NOISE:
        return
    with np.errstate(invalid="ignore"):
        along = moments @ moments[sizes.argmax()] / sizes.max()
    if not np.allclose(np.abs(along), sizes, atol=_NOISE):
        into.unsettled.setdefault("spin", f"{place}: the magnetic moments are not collinear")
        return
    total = abs(float(along.sum()))
    opposed = (float(sizes.sum()) - total) / 2
    if into.spin is None and total > _NOISE:
        into.state("spin", total, f"{place}: the sum of the magnetic moments, {total:g},")
    if opposed >= (_OPPOSED_MOMENT if into.spin else _NOISE):
        into.broken_symmetry = True
        if np.count_nonzero(sizes > sizes.max() / 4) > 2:
            into.notes.append(
                "the opposed magnetic moments were read as --break-symmetry; the solver finds "
                "their pattern by itself, and it may not be yours"
            )
