"""The files that `reflection` can name: GLSL, BRDF Explorer's, and MERL's tables."""
