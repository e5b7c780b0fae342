"""Refine one mesh by hand, and extrapolate. Elements of order p converge as h^2p."""

import femhf

spacings = [1 / n for n in (3, 4, 6, 8)]
energies = [femhf.solve("He", mesh="graded", h=h, p=2).energy for h in spacings]
limit = femhf.extrapolate(spacings, energies)
print(f"He: {limit} Ha, at order {limit.order:.1f}")
