"""Figures, the probe, lobes and baking."""
