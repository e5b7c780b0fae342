"""The Hartree–Fock limit of water, with error bars on its energy, dipole and highest orbital."""

import numpy as np

import femhf

water = femhf.solve(
    "O 0 0 0; H 0 1.42636926 1.109398966; H 0 -1.42636926 1.109398966", unit="bohr", precision=1e-5
)
if not water.converged:
    raise SystemExit("; ".join(water.warnings))

bars = water.uncertainties
print(f"energy  {water.energy:.6f} ± {water.uncertainty:.0e} Ha")
print(f"dipole  {np.linalg.norm(water.dipole):.4f} ± {bars['dipole']:.0e} e·bohr")
print(f"HOMO    {water.orbital_energies[-1]:.5f} ± {bars['orbital_energies']:.0e} Ha")
for part, error in water.budget.items():
    print(f"  {part:10} {error:.0e} Ha")
