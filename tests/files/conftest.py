"""Fixtures for the tests of files."""

import pytest


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """A function that saves text or bytes in the working folder, and gives the file's name."""
    monkeypatch.chdir(tmp_path)

    def save(content, name="prefs.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save
