"""Reaction energies at the limit and in Gaussian bases. docs/reactions.md gives the method."""
