"""Fixtures for the tests of queries."""

import pytest

from logicpref.queries.memory import by_formula, materialise, sieve, skyline
from logicpref.queries.memory import dominance as pairs


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Send tables that are small enough for the definition down the paths for large ones."""
    for module in (by_formula, materialise, pairs, sieve, skyline):
        monkeypatch.setattr(module, "BLOCK", 4)
    monkeypatch.setattr(pairs, "FEW", 1)
    monkeypatch.setattr(sieve, "_BLOCKS_LEFT_TO_SKYLINE", 1)
    monkeypatch.setattr(pairs, "_STEP_BYTES", 128)
