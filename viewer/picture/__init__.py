"""Whole pictures: painting a scene's panes, the library's Renderer, and what it gives."""
