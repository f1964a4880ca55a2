"""Tests of the queries on tables in memory."""
