"""What the keys, the mouse and the panel do."""
