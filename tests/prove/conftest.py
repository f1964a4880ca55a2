"""The prover in this process, which spares each verdict the start of a child."""

import pytest

from logicpref.workbench.prove import completion, prove
from tests.cli.conftest import logicpref  # noqa: F401


@pytest.fixture
def in_process(monkeypatch):
    class Here:
        @staticmethod
        def stream(function, arguments, deadline):
            return function(*arguments)

    monkeypatch.setattr(prove, "child", Here)


@pytest.fixture
def hasty(in_process, monkeypatch):
    """z3 gives up early, as it would in the end on a claim that is false."""
    monkeypatch.setattr(completion, "_EFFORTS", completion._EFFORTS[:1])
    monkeypatch.setattr(completion, "_LEMMA_EFFORT", completion._EFFORTS[0])


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def written(text, name="mine.lp"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    return written
