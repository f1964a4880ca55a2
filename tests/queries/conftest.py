"""Fixtures for the tests of queries."""

import pytest

from logicpref.queries.memory import by_formula, dominance, levels, materialise, skyline


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Send tables that are small enough for the definition down the paths for large ones."""
    for module in (by_formula, dominance, levels, materialise, skyline):
        monkeypatch.setattr(module, "BLOCK", 4)
    monkeypatch.setattr(dominance, "FEW", 1)
    monkeypatch.setattr(skyline, "_BLOCKS_LEFT_TO_SKYLINE", 1)
    monkeypatch.setattr(dominance, "_STEP_BYTES", 128)
