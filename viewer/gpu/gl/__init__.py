"""OpenGL's own objects: the context, framebuffers, textures and the layout of uniform blocks."""
