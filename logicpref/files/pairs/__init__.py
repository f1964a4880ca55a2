"""Pairs as files list them, with one module for each format."""
