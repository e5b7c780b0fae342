"""The self-consistent field, written once for all spaces."""
