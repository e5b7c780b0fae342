"""Cartesian, spheroidal and radial discretisations behind one interface, `base.Space`."""
