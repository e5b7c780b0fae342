"""The static polarisability of neon, from the dipoles that two weak fields induce."""

import femhf


def response(strength: float) -> float:
    return femhf.solve("Ne", field=(0, 0, strength), precision=1e-9).dipole[2] / strength


# μ/F = α + γ·F²/6 + …, so two fields remove the hyperpolarisability γ.
polarisability = (4 * response(0.001) - response(0.002)) / 3
print(f"Ne: {polarisability:.6f} bohr³")
