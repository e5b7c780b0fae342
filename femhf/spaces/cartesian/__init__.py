"""A tensor mesh in x, y and z that is refined at every nucleus."""
