"""A layer round trimesh for each format. Each has `read(data, source)`, which gives a `Reading`."""
