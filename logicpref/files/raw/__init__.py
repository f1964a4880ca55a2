"""Bytes, text and cells, before they mean pairs or a table."""
