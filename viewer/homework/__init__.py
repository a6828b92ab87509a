"""Checking a student's own program against the lighting equation, by its output alone."""
