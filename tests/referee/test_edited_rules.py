"""Edited rule files against the shipped ones."""

from pathlib import Path

import pytest

import logicpref as lp
from tests.referee.programs import FEW


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


@pytest.mark.parametrize("method", ["meet", "smallest"])
def test_an_unedited_copy_passes(method):
    report = lp.crosscheck(method=method, rules=lp.copy_rules("mine"), items=2, random=5)
    assert report and "cannot be met" in str(report)
    assert f"Only these rule files were run: {method}.lp, " in str(report)


def test_a_file_that_does_not_read_protect_is_checked_without_and_the_report_says_so():
    report = lp.crosscheck(rules=lp.copy_rules("mine") / "prefix_by_strata.lp", **FEW)
    assert report and report.cases == 6 and "Protection was not checked" in str(report)


def test_a_lone_file_and_a_folder_get_protect_closed_as_in_contract():
    folder = lp.copy_rules("mine")
    edit(
        folder / "protection.lp",
        "protect(Better, Via), protected(Via, Worse)",
        "protect(Better, Worse)",
    )
    few = {"method": "meet", "items": 0, "random": 10}
    assert lp.crosscheck(rules=folder / "protecting_meet.lp", **few)
    assert lp.crosscheck(rules=folder, **few)


def test_rules_that_give_no_contractor_are_shrunk_and_explained():
    Path("lazy.lp").write_text("removed(Better, Worse) :- drop(Better, Worse).")
    report = lp.crosscheck(rules="lazy.lp", save="saved")
    [(start, end)], [(first, via)] = report.case["drop"], report.missing
    assert first == start and [via, end] in report.case["prefs"] and not report.extra
    assert len(report.case["prefs"]) == 3 and "Not a contractor" in str(report)
    assert "case.json --rules lazy.lp" in str(report)


def test_rules_without_an_answer_set_fail():
    Path("none.lp").write_text("removed(X, Y) :- drop(X, Y). :- drop(X, Y).")
    report = lp.crosscheck(rules="none.lp")
    assert len(report.case["prefs"]) == 1 and "has no answer set" in str(report)


def test_rules_that_ground_for_ever_have_hung(monkeypatch):
    monkeypatch.setattr("logicpref.workbench.referee.command._GRACE_SECONDS", 0.05)
    Path("endless.lp").write_text("removed(X, Y) :- drop(X, Y). n(0). n(N + 1) :- n(N).")
    assert lp.crosscheck(rules="endless.lp", timeout=0.6).fault == "hang"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("removed(X, Y) :- drop(X, Y)", "line 1"),
        ("removed(X, Y) :- dorp(X, Y).", "dorp/2"),
        ("gone(X, Y) :- drop(X, Y).", "defines removed"),
    ],
)
def test_rules_that_do_not_load_are_bad_input(text, message):
    Path("broken.lp").write_text(text)
    with pytest.raises(lp.RuleError, match=message):
        lp.crosscheck(rules="broken.lp")
