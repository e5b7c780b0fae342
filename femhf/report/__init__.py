"""Figures, tables and the page, from the studies' findings. Nothing is computed here."""
