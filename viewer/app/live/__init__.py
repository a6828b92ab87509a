"""Views that a running program drives: a window in a process of its own, and a notebook's widget."""
