"""A command that reads one case from a file and exits."""

import json
import shlex
import subprocess
from pathlib import Path

import pytest

import logicpref as lp
from logicpref.cli.main import main
from tests.referee.programs import FEW, FEW_OPTIONS, LEAVE_GRANDCHILD, none_left, posix_only, python
from tests.referee.test_program import crosscheck_one_case

ANSWER = "answer = json.loads(reply(open(sys.argv[1].removeprefix('--in=')).read()))\n"


@pytest.mark.parametrize("words", [[], ["--in={case}", "last"]], ids=["appended", "marked"])
def test_the_answer_may_take_many_lines_and_no_file_is_left(words):
    code = ANSWER + "print(json.dumps(answer, indent=1)); print(sys.argv[1], file=open('log', 'a'))"
    assert main(["crosscheck", *FEW_OPTIONS, "--case-file", "--", *python(code), *words]) == 0
    files = Path("log").read_text().replace("--in=", "").splitlines()
    assert len(files) == 9 and not any(Path(file).parent.exists() for file in files)


def test_a_wrong_answer_is_shrunk_and_the_saved_command_gives_it_again():
    code = "print(json.dumps({'removed': json.load(open(sys.argv[1]))['drop']}))"
    report = lp.crosscheck(python(code), case_file=True, save="my faults", **FEW)
    assert (report.fault, len(report.case["prefs"]), len(report.missing)) == ("difference", 3, 1)
    assert "It failed on the paper's Example 2." in str(report)
    rerun = shlex.split(str(report).split("--method prefix\n")[-1])
    again = subprocess.run(rerun, capture_output=True, check=True).stdout
    assert json.loads(again) == {"removed": report.case["drop"]}


@pytest.mark.parametrize(
    ("code", "fault", "message"),
    [
        ("pass", "crash", "status 0 and no answer"),
        ("print('half'); sys.exit('no licence')", "crash", "no licence"),
        ("print('Solving...'); print('{\"removed\": []}')", "garbage", "nothing around it"),
        ("print('{\"removed\": []}' * 2)", "garbage", "nothing around it"),
        ("while True: print('x' * 9999)", "garbage", "more than 1,048,576 bytes"),
    ],
)
def test_what_is_no_answer_is_named(code, fault, message):
    report = crosscheck_one_case(python(code), case_file=True)
    assert report.fault == fault and message in str(report)


@posix_only
def test_a_program_that_answers_but_stays_has_hung_and_is_ended():
    code = LEAVE_GRANDCHILD + "print('{\"removed\": []}', flush=True); time.sleep(120)"
    with none_left():
        report = crosscheck_one_case(python(code), case_file=True, timeout=1)
    assert report.fault == "hang" and "did not end within 1 s" in str(report)


def test_without_the_option_the_report_suggests_it():
    assert "pass --case-file" in str(crosscheck_one_case(python(ANSWER)))


def test_only_a_command_takes_a_case_file(capsys):
    with pytest.raises(lp.LogicPrefError, match="Only a command"):
        lp.crosscheck(lambda prefs, drop, protect: drop, case_file=True)
    assert main(["crosscheck", "--case-file", "--export", "suite.jsonl"]) == 2
    assert "is for a command" in capsys.readouterr().err
