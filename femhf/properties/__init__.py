"""What follows from converged orbitals: moments, forces, values at points."""
