"""Fitting a reflection model to a measured table, or to another model."""
