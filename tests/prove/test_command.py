"""`logicpref prove`."""

import json
from pathlib import Path

import pytest

from logicpref.workbench.prove.reading import CLAIMS


def test_a_counterexample_is_saved_for_contract_and_drawn(logicpref, in_process):
    line = "prove meet --claim minimal --save case.json --draw case.dot --format json"
    outcome = logicpref(line, {"case.json": "of an earlier run", "case.dot": "so is this"})
    found = json.loads(outcome.out)["counterexample"]
    again = json.loads(logicpref("contract case.json --method meet --format json").out)
    assert outcome.status == 1
    assert again["removed"] == found["removed"] == [["a", "b"], ["a", "c"], ["b", "c"]]
    assert Path("case.dot").read_text().count("->") >= 3


def test_nothing_is_saved_without_a_counterexample(logicpref, hasty):
    outcome = logicpref("prove prefix.lp --claim vacuity --items 2 --save case.json")
    assert (outcome.status, outcome.out[:7]) == (0, "proved:")
    assert "case.json is not written" in outcome.err
    assert not Path("case.json").exists()


def test_with_no_claim_there_is_a_table(logicpref, hasty):
    outcome = logicpref("prove crosscheck/eager.lp --items 4")
    rows = [line.strip("|").split("|") for line in outcome.out.splitlines() if line[:1] == "|"]
    table = {claim.strip(): cell.strip() for claim, cell in rows[2:]}
    assert list(table) == list(CLAIMS)
    # Lemma 3: a contractor, but not always a minimal one.
    assert (table["contractor"], table["minimal"]) == ("proved", "refuted 3")
    assert "nothing is protected" in outcome.out


def test_the_time_limit_holds_even_while_grounding(logicpref):
    endless = {"mine.lp": "removed(A,B) :- drop(A,B). n(0). n(N+1) :- n(N)."}
    outcome = logicpref("prove mine.lp --claim minimal --time-limit 0.5", endless)
    assert (outcome.status, outcome.out) == (2, "")
    assert "time limit of 0.5 s" in outcome.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("prefx --claim minimal", "Did you mean 'prefix'"),
        ("prefix --claim minmal", "Did you mean 'minimal'"),
        ("closure --claim minimal", "is no operator"),
        ("prefix --claim minimal --items 1", "from 2 to 26"),
        ("prefix --claim minimal --same-as suffix", "suffix would go unused"),
        ("prefix suffix --claim minimal", "for one operator"),
        ("prefix --save case.json", "Name a --claim"),
        ("fair_cut.lp --claim minimal --save fair_cut.lp", "in .json"),
        ("prefix --claim minimal --rules fair_cut.lp", "no folder of rules"),
    ],
)
def test_bad_input(line, message, logicpref):
    outcome = logicpref(f"prove {line}")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
