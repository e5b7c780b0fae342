"""The ladder of meshes and the uncertainty that it yields."""
