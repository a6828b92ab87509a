"""Reading and saving scene files."""
