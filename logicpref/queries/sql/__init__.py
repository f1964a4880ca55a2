"""Queries in SQL: run on a stored table, or printed."""
