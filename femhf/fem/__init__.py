"""One-dimensional elements and their tensor products. Knows no chemistry."""
