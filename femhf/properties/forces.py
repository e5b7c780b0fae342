"""Forces on the nuclei, as the derivative of the finite-element energy.

The bare Hellmann–Feynman force weighs the orbitals at the cusp, where they are worst. Here the
orbitals near a nucleus move with it, as the mesh does, and the singular terms cancel.
"""

import numpy as np

from femhf.arrays import Array
from femhf.properties.partition import atomic_shares
from femhf.scf.state import State
from femhf.spaces.cartesian.space import CartesianSpace


def nuclear_forces(state: State, nuclear_repulsion: float) -> Array:
    """(nuclei, 3) in the mesh's frame, in hartree per bohr."""
    space = state.space
    charges, positions = space.nuclei.charges, space.nuclei.positions
    field = np.array(state.model.field)
    net_force = (charges.sum() - np.vdot(space.weights, state.field.density)) * field
    if np.count_nonzero(charges) == 1:
        return np.outer(charges > 0, net_force)
    if not isinstance(space, CartesianSpace):
        pull = _bond_derivative(state, nuclear_repulsion) * np.eye(3)[2]
        return np.array([net_force / 2 + pull, net_force / 2 - pull])
    offsets = positions[:, None] - positions
    cubes = np.linalg.norm(offsets, axis=2) ** 3 + np.eye(len(charges))
    repulsion = np.einsum("a,b,abi->ai", charges, charges, offsets / cubes[:, :, None])
    return np.asarray(repulsion + np.outer(charges, field) - _electronic_gradient(state, space))


def _bond_derivative(state: State, nuclear_repulsion: float) -> float:
    """dE/dR by the virial theorem: stretch the whole diatomic and see how each term scales."""
    terms, nuclei = state.field.energy_terms, state.space.nuclei
    coulomb = terms["nuclear_attraction"] + terms["hartree"] + terms["exchange"] + nuclear_repulsion
    in_field = terms["field"] - nuclei.charges @ nuclei.positions @ state.model.field
    correlation = 3 * (terms["correlation"] - state.field.correlation_potential_energy)
    return float(-2 * terms["kinetic"] - coulomb + in_field + correlation) / (
        2 * float(nuclei.positions[1, 2])
    )


def _electronic_gradient(state: State, space: CartesianSpace) -> Array:
    """Nucleus A moves by δ and each orbital by −w_A·δ·∇ψ, for A's share w_A of space."""
    charges, positions = space.nuclei.charges, space.nuclei.positions
    stress, drift = _stress_and_drift(state, space)
    charge = space.weights * state.field.density
    offsets = [[x - at for x, at in zip(space.coordinates, p, strict=True)] for p in positions]
    squares = np.array([x * x + y * y + z * z for x, y, z in offsets])
    shares = atomic_shares(squares)
    attraction = -np.tensordot(charges, squares**-0.5, axes=1) * charge

    def summed(amplitudes: Array, i: int) -> Array:
        return np.asarray(sum(a * offset[i] for a, offset in zip(amplitudes, offsets, strict=True)))

    pulls = charges[:, None, None, None] * squares**-1.5 * charge  # ρ·∇V_A = pull·offset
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


def _stress_and_drift(
    state: State, space: CartesianSpace
) -> tuple[dict[tuple[int, int], Array], list[Array]]:
    """The kinetic stress, and −2·Σ∇ψ·(F − T − V_nuclei − Λ)ψ, both weighted."""
    field = state.field
    products = {(i, j): np.zeros_like(space.weights) for i in range(3) for j in range(i, 3)}
    drift = [np.zeros_like(space.weights) for _ in range(3)]
    row = 0
    for block, multipliers in zip(state.blocks, state.multipliers, strict=True):
        potential = field.potentials[block.spin] - space.nuclear_potential
        for vector, constraint in zip(block.vectors, multipliers @ block.vectors, strict=True):
            action = potential * field.values[row]
            action -= space.weights * space.to_grid(block.label, constraint)
            if field.exchange:
                action -= field.exchange[row]
            slopes = space.gradient(block.label, vector)
            for i in range(3):
                occupied = block.spins * slopes[i]
                drift[i] -= 2 * occupied * action
                for j in range(i, 3):
                    products[i, j] += occupied * slopes[j]
            row += 1
    kinetic = (products[0, 0] + products[1, 1] + products[2, 2]) / 2
    stress = {(i, j): space.weights * ((i == j) * kinetic - p) for (i, j), p in products.items()}
    return stress, drift
