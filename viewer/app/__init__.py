"""The window: its state, the table of commands, and what is drawn over the picture."""
