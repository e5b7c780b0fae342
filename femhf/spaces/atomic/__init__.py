"""A small basis of numerical atomic orbitals, in which states are compared and tested."""
