"""Reading and writing files: geometries, tables, cubes and QCSchema."""
