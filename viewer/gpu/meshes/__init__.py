"""Meshes on the GPU: their buffers, their draw calls and what can be skipped of them."""
