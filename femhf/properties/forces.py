"""Forces on the nuclei, as the derivative of the finite-element energy.

The bare Hellmann–Feynman force weighs the orbitals at the cusp, where they are worst. Here the
orbitals near a nucleus move with it, as the mesh does, and the singular terms cancel.
"""

import numpy as np

from femhf.arrays import Array
from femhf.properties.partition import atomic_shares
from femhf.scf.state import State


def nuclear_forces(state: State, nuclear_repulsion: float) -> Array:
    """(nuclei, 3) in the mesh's frame, in hartree per bohr."""
    space = state.space
    charges, positions = space.nuclei.charges, space.nuclei.positions
    field = np.array(state.model.field)
    net_force = (charges.sum() - np.vdot(space.weights, state.field.density)) * field
    if np.count_nonzero(charges) == 1:
        return np.outer(charges > 0, net_force)
    if space.scales_with_bond:
        pull = _bond_derivative(state, nuclear_repulsion) * np.eye(3)[2]
        return np.array([net_force / 2 + pull, net_force / 2 - pull])
    offsets = positions[:, None] - positions
    cubes = np.linalg.norm(offsets, axis=2) ** 3 + np.eye(len(charges))
    repulsion = np.einsum("a,b,abi->ai", charges, charges, offsets / cubes[:, :, None])
    return np.asarray(repulsion + np.outer(charges, field) - _electronic_gradient(state))


def _bond_derivative(state: State, nuclear_repulsion: float) -> float:
    """dE/dR by the virial theorem: stretch the whole diatomic and see how each term scales."""
    nuclei = state.space.nuclei
    in_field = -nuclei.charges @ nuclei.positions @ state.model.field
    dilation = state.field.dilation + in_field - nuclear_repulsion
    return float(dilation / (2 * nuclei.positions[1, 2]))


def _electronic_gradient(state: State) -> Array:
    """Nucleus A moves by δ and each orbital by −w_A·δ·∇ψ, for A's share w_A of space."""
    space = state.space
    charges, positions = space.nuclei.charges, space.nuclei.positions
    stress, drift = _stress_and_drift(state)
    charge = space.weights * state.field.density
    offsets = [[x - at for x, at in zip(space.coordinates, p, strict=True)] for p in positions]
    squares = np.array([x * x + y * y + z * z for x, y, z in offsets])
    shares = atomic_shares(squares)
    attraction = -np.tensordot(charges, squares**-0.5, axes=1) * charge

    def summed(amplitudes: Array, i: int) -> Array:
        return np.asarray(sum(a * offset[i] for a, offset in zip(amplitudes, offsets, strict=True)))

    pulls = charges.reshape(-1, *[1] * charge.ndim) * squares**-1.5 * charge  # ρ·∇V_A = pull·offset
    crowding = [summed(shares / squares, i) for i in range(3)]
    drift = [drift[i] + summed(pulls, i) for i in range(3)]
    gradient = np.zeros((len(charges), 3))
    for a, (share, square, offset) in enumerate(zip(shares, squares, offsets, strict=True)):
        slope = [2 * share * (crowding[i] - offset[i] / square) for i in range(3)]  # ∇w_A
        for i in range(3):
            gradient[a, i] = (
                np.vdot(share, drift[i])
                - (pulls[a] * offset[i]).sum()
                + np.vdot(slope[i], attraction)
                + sum(np.vdot(slope[j], stress[min(i, j), max(i, j)]) for j in range(3))
            )
    # The grid covers one side of each mirror; the other sides' integrals are the images' own.
    total = np.zeros_like(gradient)
    for operation in space.operations:
        images = np.linalg.norm((positions @ operation)[:, None] - positions, axis=2).argmin(axis=1)
        total += gradient[images] @ operation
    return total / len(space.operations)


def _stress_and_drift(state: State) -> tuple[dict[tuple[int, int], Array], list[Array]]:
    """The kinetic stress, and −2·Σ∇ψ·(F − T − V_nuclei − Λ)ψ, both weighted."""
    space, field = state.space, state.field
    products = {(i, j): np.zeros_like(space.weights) for i in range(3) for j in range(i, 3)}
    drift = [np.zeros_like(space.weights) for _ in range(3)]
    for index, block in enumerate(state.blocks):
        potential = field.potentials[block.spin].value - space.nuclear_potential
        constraints = state.multipliers[index] @ block.vectors
        for row, vector in enumerate(block.vectors):
            action = potential * space.to_grid(block.label, vector)
            action -= space.weights * space.to_grid(block.label, constraints[row])
            for exchange in field.exchanges:
                action += exchange.on_grid(index, row)
            slopes = space.gradient_on_grid(block.label, vector)
            for i in range(3):
                occupied = block.spins * slopes[i]
                drift[i] -= 2 * occupied * action
                for j in range(i, 3):
                    products[i, j] += occupied * slopes[j]
    kinetic = (products[0, 0] + products[1, 1] + products[2, 2]) / 2
    stress = {(i, j): space.weights * ((i == j) * kinetic - p) for (i, j), p in products.items()}
    return stress, drift
