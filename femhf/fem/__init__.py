"""One-dimensional elements, meshes, quadrature and tensor products. No chemistry."""
