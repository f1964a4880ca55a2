"""Tests of infinite relations given as formulas."""
