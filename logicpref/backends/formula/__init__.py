"""Infinite relations, given as formulas."""
