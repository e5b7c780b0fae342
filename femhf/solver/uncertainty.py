"""Error bars on the dipole, the orbital energies and the forces."""

from femhf.spaces.rungs import Rung

__all__ = ["Rung"]
