"""Elements in prolate spheroidal coordinates, for atoms and diatomic molecules."""
