"""Three geometries behind one protocol: Cartesian, spheroidal and radial."""
