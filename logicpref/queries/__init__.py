"""Queries on tables: the best rows under a preference, before and after a contraction."""
