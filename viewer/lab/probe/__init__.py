"""Why a pixel has its colour: the numbers, and their diagrams."""
