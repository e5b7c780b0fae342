"""Elements in r, for spherical atoms."""
