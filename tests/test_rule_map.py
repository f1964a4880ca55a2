"""rules/README.md is a true map of the rule files."""

import re

import logicpref as lp
from tests.conftest import ROOT

RULES = ROOT / "rules"
ROWS = re.findall(
    r"^\| \[`(.*?)`\]\(.*?\) \|(.*)\|(.*)\|$",
    (RULES / "README.md").read_text("utf-8"),
    re.MULTILINE,
)


def test_the_map_has_each_file_once_with_its_includes():
    assert sorted((name, re.findall(r"`(.*?)`", includes)) for name, _, includes in ROWS) == sorted(
        (
            file.relative_to(RULES).as_posix(),
            re.findall(r'^\s*#include\s*"(.*?)"', file.read_text("utf-8"), re.MULTILINE),
        )
        for file in RULES.rglob("*.lp")
    )


def test_the_map_marks_the_files_that_only_clingo_runs():
    def has_a_plan(name):
        try:
            return bool(lp.plan(RULES / name))
        except lp.RuleError:
            return False

    assert [name for name, what, _ in ROWS if has_a_plan(name) == ("†" in what)] == []
