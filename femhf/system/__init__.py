"""Molecules, geometry files, units and symmetry."""
