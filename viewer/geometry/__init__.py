"""Meshes and the algorithms on them, in NumPy. No materials, no files and no OpenGL."""
