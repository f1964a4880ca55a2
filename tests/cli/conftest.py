"""The command line, run in this process in a folder with the examples."""

import shlex
import shutil
from typing import NamedTuple

import pytest

from logicpref.cli.main import main
from tests.conftest import ROOT


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def logicpref(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(line, files=()):
        for name, text in dict(files).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        try:
            status = main(shlex.split(line))
        except SystemExit as refusal:
            status = refusal.code
        return Outcome(status, *capsys.readouterr())

    return run
