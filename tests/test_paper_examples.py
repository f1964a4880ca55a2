"""examples/paper prints the paper's answers, or those of the errata."""

import re
import subprocess
import sys

import pytest

import logicpref as lp
from tests import oracle
from tests.conftest import ROOT
from tests.oracle import pairs

F = lp.Formula
CON_10 = F(
    "x.m = y.m and (11000 <= x.price <= 13000 and y.price = 15000"
    " or 10000 <= x.price <= 12000 and y.price = 14000)"
)

# Each example's answers, in the order that they are printed.
ANSWERS = {
    1: [
        "t4",
        "no",
        F("x.year = y.year = 2007 and x.price = 12000 and 12000 < y.price <= 15000"),
        "t1, t4",
    ],
    2: [
        "no",
        {("VW red", worse) for worse in ("Kia green", "Kia red")}
        | {("VW green", worse) for worse in ("VW blue", "Kia green", "Kia red", "Kia blue")},
    ],
    3: [
        pairs("x1x2 x1x3 x1x4"),
        pairs("x1x2 x3x4 x1x4"),
        pairs("x1x3 x2x4 x2x3 x1x4"),
        pairs("x3x4 x2x4 x1x4"),
    ],
    4: [pairs("xy xv xz uv uz"), "no", "u, y, v"],
    5: [
        "yes",
        "no",
        F("x.d = 0 and 1 <= y.d <= 2"),
        F("1 <= x.d <= 2 and 2 < y.d <= 4 or x.d = 0 and (0 < y.d < 1 or 2 < y.d <= 3)"),
        "yes",
    ],
    6: [pairs("ux xv"), "yes", "yes", "no"],
    7: [pairs("x1x2 x1x3 x1x4 x2x3 x2x4 x2x5"), "no", pairs("x1x2"), "yes"],
    8: [
        pairs("x2x5"),
        pairs("x2x3 x2x4 x2x5"),
        pairs("x1x4"),
        pairs("x1x3 x1x4"),
        pairs("x2x3 x2x4 x2x5 x1x3 x1x4"),
    ],
    9: ["yes", F("x.price < 1 and 1 <= y.price <= 3"), "no", F("x.price < 1 and y.price >= 1")],
    10: [
        CON_10 & "y.price = 15000 and y.m != 'BMW'",
        CON_10 & "y.price = 14000 and y.m != 'BMW'",
        CON_10 & "y.price = 15000 and y.m = 'BMW'",
        CON_10 & "y.price = 14000 and y.m = 'BMW'",
        F(
            "x.m = y.m and (11000 <= x.price <= 13000 and 13000 < y.price <= 15000"
            " or 10000 <= x.price < 11000 and 13000 < y.price <= 14000)"
        ),
    ],
    11: [
        pairs("x3x4 x3x5"),
        pairs("x2x5 x3x5"),
        pairs("x1x4 x3x4"),
        pairs("x2x5 x3x5 x2x4 x3x4 x1x4"),
    ],
    12: ["yes", pairs("uy xv xy uv"), "yes", "none"],
    13: [oracle.meet(oracle.chain("uxyv"), pairs("uy xv")), pairs("uy xv xy")],
    14: [
        pairs("x1x3 x2x3 x2x5 x2x4 x4x5"),
        pairs("x1x3 x2x3 x2x5 x4x5"),
        pairs("x1x3 x2x3 x2x5 x4x5"),
    ],
    15: ["1", F("x.p = 0 and 0 < y.p <= 3"), "1", F("0 <= x.p < 3 and y.p = 3"), "1, 3"],
    16: ["x4, x6, x7, x9, x10, x12", "x7, x9, x10, x12", "x9, x12"],
}


def run(*numbers):
    command = [sys.executable, ROOT / "examples/paper", *numbers]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def by_number(output):
    found = re.findall(r"^Example (\d+)\..*\n((?:  .*\n)*)", output, re.MULTILINE)
    return {int(number): re.findall(r": (.*)", lines) for number, lines in found}


@pytest.fixture(scope="module")
def printed():
    outcome = run()
    assert (outcome.returncode, outcome.stderr) == (0, "")
    return by_number(outcome.stdout)


@pytest.mark.parametrize("number", ANSWERS)
def test_an_example_prints_the_papers_answers(number, printed):
    for text, answer in zip(printed[number], ANSWERS[number], strict=True):
        if isinstance(answer, set):
            assert {tuple(pair.split(" > ")) for pair in text.strip("{}").split(", ")} == answer
        else:
            assert type(answer)(text) == answer


def test_a_number_picks_its_example(printed):
    assert by_number(run("14").stdout) == {14: printed[14]}


def test_an_unknown_number_is_refused():
    outcome = run("3", "17")
    assert (outcome.returncode, outcome.stdout) == (2, "")
    assert "no example 17. Choose 1 to 16" in outcome.stderr
