"""Formulas that single out many rows, held as a set of tuples for each of those rows."""
