"""The parts of the energy, one to a file. A model is a list of them."""
