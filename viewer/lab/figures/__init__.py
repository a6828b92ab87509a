"""Comparisons and sweeps as labelled pictures, and the flat shapes that diagrams are made of."""
