"""Collada."""
