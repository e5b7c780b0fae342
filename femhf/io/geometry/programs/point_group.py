"""NWChem and GAMESS generate atoms from a point group. femhf needs them all listed."""

import re

import numpy as np

from femhf.errors import InputError
from femhf.molecule.geometry import Geometry

_TOLERANCE = 1e-3


def require_all_atoms(group: str, place: str, geometry: Geometry) -> None:
    """Refuse atoms that the group, such as "c2v", would add to.

    Both programs put the main axis along z, but differ on the others. So the test is that the
    atoms are closed under the rotation about z, and alike above and below if the group flips z.
    """
    match = re.fullmatch(r"([cd])(\d+)([vhd]?)|s(\d+)|c[si]|[to][dh]?", group.lower())
    if match is None or not int(match[2] or match[4] or 1):
        raise InputError(f"{place}: the point group {group[:20]!r} is not understood")
    cubic = group[0] in "toTO"
    order = 2 if cubic else int(match[2] or 0) or max(int(match[4] or 2) // 2, 1)
    flips = not (match[1] == "c" and match[3] != "h")
    numbers = np.array(geometry.numbers)
    x, y, z = np.array([atom.position for atom in geometry.atoms]).reshape(-1, 3).T
    plane = x + 1j * y

    def maps_onto_itself(before: np.ndarray, after: np.ndarray, height: np.ndarray) -> bool:
        apart = np.abs(after[:, None] - before) + np.abs(height[:, None] - z)
        return bool(np.all(np.any((apart < _TOLERANCE) & (numbers[:, None] == numbers), axis=1)))

    closed = maps_onto_itself(plane, plane * np.exp(2j * np.pi / order), z)
    closed &= not flips or maps_onto_itself(np.abs(plane), np.abs(plane), -z)
    if cubic:  # the threefold axis along (1, 1, 1)
        closed &= maps_onto_itself(plane, y + 1j * z, x)
    if not closed:
        raise InputError(
            f"{place}: the point group {group} generates atoms that are not listed. List them all, "
            "in C1"
        )
