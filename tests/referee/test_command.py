"""`logicpref crosscheck`: its exit status, the files that it saves, and how it stops."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import logicpref as lp
from logicpref.cli.main import main
from tests.referee import implementations as plain
from tests.referee.programs import (
    FEW,
    FEW_OPTIONS,
    LEAVE_GRANDCHILD,
    implementation,
    none_left,
    posix_only,
    python,
)


def test_a_pass_has_status_0_and_saves_nothing(capsys):
    command = [*implementation("meet"), "--", "--method", "its own"]
    assert main(["crosscheck", "--method", "meet", *FEW_OPTIONS, "--", *command]) == 0
    assert "-- --method 'its own' is right for the method meet on 9" in capsys.readouterr().out
    assert not list(Path().iterdir())


def test_a_difference_has_status_1_and_its_files_reproduce_it(capsys):
    command = implementation("lemma_3")
    assert main(["crosscheck", "--", *command]) == 1
    folder, output = Path("crosscheck-failures", "prefix-1"), capsys.readouterr().out
    assert output.startswith((folder / "report.txt").read_text()) and str(folder) in output
    case, expected, answer = (folder / f"{name}.json" for name in ("case", "expected", "answer"))

    piped = subprocess.run(command, input=case.read_bytes(), capture_output=True).stdout
    assert json.loads(piped) == json.loads(answer.read_text())
    assert main(["contract", str(case), "--format", "json"]) == 0
    right = json.loads(plain.reply(case.read_text()))
    assert json.loads(capsys.readouterr().out)["removed"] == right["removed"]
    assert json.loads(expected.read_text()) == right != json.loads(piped)
    assert main(["check", str(case), "--removed", str(answer)]) == 1


def test_saving_never_overwrites():
    Path("out/prefix-1").mkdir(parents=True)
    Path("out/prefix-2").write_text("mine")
    report = lp.crosscheck(plain.lemma_3, save="out", **FEW)
    assert report.saved == Path("out/prefix-3") and Path("out/prefix-2").read_text() == "mine"
    assert len(list(Path("out").iterdir())) == 3 and not list(Path("out/prefix-1").iterdir())


def test_a_failure_to_save_leaves_no_part_and_does_not_hide_the_fault(monkeypatch):
    write = Path.write_bytes

    def fill_up(path, data):
        if path.name == "report.txt":
            raise OSError(28, "No space left on device")
        write(path, data)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    report = lp.crosscheck(plain.lemma_3, save=".", **FEW)
    assert report.extra and report.saved is None and "No space left" in str(report)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "exactly one"),
        (["--"], "exactly one"),
        (["--rules", "a", "--", "b"], "exactly one"),
        (["--export", "a", "--rules", "b"], "exactly one"),
        (["node", "x.js", "--method", "meet"], "Put --"),
        (["--", "node x.js"], "No shell reads the command"),
        (["--rules", "absent.lp"], "no rule file"),
        (["--suite", "absent.jsonl", "--", "node"], "no file absent.jsonl"),
    ],
)
def test_bad_input_has_status_2(words, message, capsys):
    assert main(["crosscheck", *words]) == 2
    assert message in capsys.readouterr().err


def test_the_time_limit_ends_a_wait_and_is_not_blamed_on_the_program(capsys):
    assert main(["crosscheck", "--time-limit", "0.1", "--", *python("sys.stdin.read()")]) == 2
    assert "time limit of 0.1 s" in capsys.readouterr().err


@posix_only
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_no_process_outlives_the_referee(name, status):
    start = (
        # A test runner in the background may have been told to ignore Ctrl-C.
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from logicpref.cli.main import main; sys.exit(main())"
    )
    stuck = python(LEAVE_GRANDCHILD + "time.sleep(120)")
    command = [sys.executable, "-c", start, "crosscheck", "--timeout", "600", "--", *stuck]
    with none_left() as started, subprocess.Popen(command, stderr=subprocess.PIPE) as referee:
        try:
            assert started()
            referee.send_signal(getattr(signal, name))
            assert b"Traceback" not in referee.communicate(timeout=60)[1]
        finally:
            referee.kill()
    assert referee.returncode == status
