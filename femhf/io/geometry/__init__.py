"""A reader for each geometry format."""
