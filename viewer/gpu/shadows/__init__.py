"""Shadow maps: where they look, and where they are kept. passes/shadows.py draws them."""
