"""3DS, a tree of chunks."""
