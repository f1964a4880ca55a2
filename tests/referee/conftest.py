"""Fixtures for the tests of the referee."""

import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """Whatever a run saves by default lands here."""
    monkeypatch.chdir(tmp_path)
