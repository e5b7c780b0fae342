"""Convergence tables: from a file or a DataFrame to the rows that are extrapolated."""
