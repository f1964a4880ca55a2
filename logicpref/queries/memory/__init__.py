"""Queries on a table in memory, with NumPy."""
