"""Infinite relations written as formulas: their language, and exact computation with them."""
