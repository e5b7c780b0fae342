"""The molecule in the input files of other quantum-chemistry programs."""
