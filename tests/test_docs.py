"""Every example in the README, in docs/ and in examples/ runs, and prints what it says."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import logicpref as lp
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", ROOT / "rules/README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_commands(block):
    programs = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, expected in COMMAND.findall(block):
        if command.count("node ") and not shutil.which("node"):
            continue
        run = subprocess.run(
            command.replace("./run ", "logicpref "),
            shell=True,
            env=os.environ | {"PATH": programs, "PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            check=False,
        )
        assert doctest.OutputChecker().check_output(expected, run.stdout, FLAGS), (
            command,
            run.stdout,
        )


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_a_pages_examples_print_what_it_says(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "clone/examples")
    monkeypatch.chdir(tmp_path / "clone")
    (tmp_path / "shared").symlink_to(ROOT.parent / "shared")
    names = {}
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if "../shared" in block and not (tmp_path / "shared/cases").is_dir():
            continue
        if language == "console":
            run_commands(block)
            continue
        examples = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
        assert not doctest.DocTestRunner(optionflags=FLAGS).run(examples, clear_globs=False).failed
        names = examples.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_manual_names_every_export():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in lp.__all__ if not re.search(rf"\b{name}\b", manual)] == []


STORIES = {
    "buying_a_car": ["Best before: t4\n", "Best after: t1 t4\n"],
    "changing_tastes": ["7 minimal ways", "Verified", "costs [('juice', 'water')]"],
    "choosing_a_used_car": [
        "Best at first: golf octavia ceed civic\n",
        "Why not the focus: golf\nWhy not the mazda: octavia\n",
        "With the focus too: golf octavia ceed focus mazda civic\n",
        "After undo: golf octavia ceed mazda civic\n",
    ],
    "own_operator": [
        f"{engine} keeps [('coffee', 'juice')]\n"
        for engine in ("clingo", "pydatalog", "matrix", "sql")
    ],
}


@pytest.mark.parametrize("story", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_a_story_runs_from_anywhere(story, tmp_path):
    printed = subprocess.check_output([sys.executable, story], cwd=tmp_path, text=True)
    assert all(line in printed for line in STORIES[story.stem]), printed
