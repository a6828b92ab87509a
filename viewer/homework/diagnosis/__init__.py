"""Naming the cause: a search for the variant of the lighting equation that gives their pixels."""
