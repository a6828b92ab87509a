"""3MF, and what slicers add to it."""
