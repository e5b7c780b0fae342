"""From nuclei to the axes of a space."""
