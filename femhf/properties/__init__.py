"""What is computed from converged orbitals."""
