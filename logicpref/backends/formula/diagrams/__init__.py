"""Formulas as decision diagrams, on which every operation is exact."""
