"""Molecules, their elements, units and symmetry."""
