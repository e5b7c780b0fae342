"""Kato's cusp condition, ρ'(0) = −2Z·ρ(0), which no Gaussian basis meets."""

import femhf

argon = femhf.solve("Ar", precision=1e-10)
step = 1e-5  # bohr
at_nucleus, beside = argon.density([(0, 0, 0), (0, 0, step)])
charge = (at_nucleus - beside) / (2 * step * at_nucleus)
print(f"Ar: ρ(0) = {at_nucleus:.3f} per bohr³, and its slope gives Z = {charge:.2f}")
