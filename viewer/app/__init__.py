"""The window, the editor behind it, the table of commands, and what is drawn over the picture."""
