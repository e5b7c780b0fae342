"""Smooth splines that ignore the nuclei, plus a few tight Gaussians on each: for large molecules.

Both kinds of function are products over x, y and z, so every operator is a few GEMMs.
"""
