"""Shader programs: their sources, their variants and their uniforms."""
