"""A file of answers to an exported suite."""

import json
from pathlib import Path

import pytest

import logicpref as lp
from logicpref.cli.main import main
from tests.referee import implementations as plain
from tests.referee.programs import FEW_OPTIONS

CHECK = ["crosscheck", "--suite", "suite.jsonl", "--answers", "answers.jsonl"]


def exported(method="prefix"):
    assert main(["crosscheck", "--method", method, *FEW_OPTIONS, "--export", "suite.jsonl"]) == 0
    return [json.loads(line) for line in Path("suite.jsonl").read_text().splitlines()]


def answer(case):
    return json.loads(plain.reply(json.dumps(case)))


def write(lines):
    Path("answers.jsonl").write_text("".join(json.dumps(line) + "\r\n" for line in lines))


def test_right_answers_pass_and_the_report_gives_the_example_numbers(capsys):
    _, *cases = exported()
    assert [case["example"] for case in cases[:2]] == ["Example 2", "Example 3"]
    write(map(answer, cases))
    assert main(CHECK) == 0
    assert "9  the paper's examples 2, 3, 7, 8, 11, 12, 13, 14\n" in capsys.readouterr().out


def test_a_filled_in_copy_may_hold_another_minimal_contractor():
    header, *cases = exported("minimal")
    cases[1]["removed"] = [["x1", "x4"], ["x2", "x4"], ["x3", "x4"]]
    write([header, *cases])
    assert lp.crosscheck(suite="suite.jsonl", answers="answers.jsonl").cases == 9


@pytest.mark.parametrize(
    ("line", "fault", "message"),
    [
        ({"removed": [["u", "y"], ["x", "v"]]}, "difference", "The answer is on line 7."),
        ([["u", "y"]], "garbage", "Line 7 is"),
    ],
)
def test_a_fault_is_given_with_its_line_and_its_example(line, fault, message):
    answers = list(map(answer, exported()[1:]))
    write([*answers[:6], line, *answers[7:]])
    report = lp.crosscheck(suite="suite.jsonl", answers="answers.jsonl")
    assert (report.fault, report.cases) == (fault, 6)
    assert message in str(report) and "the paper's Example 13." in str(report)
    assert set(report.missing) == ({("x", "y")} if fault == "difference" else set())
    assert main(CHECK) == 1


def test_without_protection_those_cases_may_be_left_out_or_answered_anyhow():
    _, *cases = exported()
    write(answer(case) for case in cases if not case["protect"])
    assert (main([*CHECK, "--no-protect"]), main(CHECK)) == (0, 2)
    write({"error": "unsupported"} if case["protect"] else answer(case) for case in cases)
    assert (main([*CHECK, "--no-protect"]), main(CHECK)) == (0, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cases: cases[:-1], "answers is 8, and that of cases 9"),
        (lambda cases: cases * 2, "answers is 18, and that of cases 9"),
        (lambda cases: cases[::-1], 'line 1 answers another case: its "prefs"'),
        (lambda cases: [case | {"method": "meet"} for case in cases], 'its "method"'),
        (lambda cases: [], "is empty"),
    ],
)
def test_answers_that_do_not_line_up_are_bad_input(change, message, capsys):
    write(change(exported()[1:]))
    assert main(CHECK) == 2
    assert message in capsys.readouterr().err


def test_answers_need_a_suite_other_than_themselves():
    exported()
    with pytest.raises(lp.LogicPrefError, match="Name the suite"):
        lp.crosscheck(answers="suite.jsonl")
    with pytest.raises(lp.LogicPrefError, match="the suite itself"):
        lp.crosscheck(suite="suite.jsonl", answers="./suite.jsonl")
