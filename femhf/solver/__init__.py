"""One calculation: the choice of space, the ladder of meshes, the error budget, saved runs."""
