"""All reading and writing: meshes, scene files and pictures."""
