"""`explore` and the progress line, through a real pseudo-terminal."""

import sys
from contextlib import closing

import pexpect
import pytest

import logicpref as lp
from tests.engines.test_processes import ENDLESS

PROMPT = "logicpref> "
pytestmark = pytest.mark.usefixtures("logicpref")


def terminal(line):
    words = ["-m", "logicpref", *line.split()]
    return closing(
        pexpect.spawn(sys.executable, words, encoding="utf-8", timeout=60, dimensions=(50, 300))
    )


def step(screen, line):
    screen.sendline(line)
    screen.expect_exact(PROMPT)
    return screen.before


def test_the_papers_loop_on_pairs():
    with terminal("explore drinks.csv --close") as screen:
        screen.expect_exact(PROMPT)
        assert "also goes: tea > coffee" in step(screen, "drop tea > juice")
        assert "detour tea > coffee > juice" in step(screen, "why tea > coffee")
        assert "also goes: coffee > juice" in step(screen, "next")
        assert "no other alternative" in step(screen, "next")
        assert "Now also: coffee" in step(screen, "undo")
        assert "Now also: juice" in step(screen, "protect tea > coffee")
        assert "is protected" in step(screen, "protect coffee > juice")
        assert "Did you mean 'cola'" in step(screen, "drop tea > colla")
        screen.sendintr()
        screen.expect_exact(PROMPT)
        assert "Wrote kept.csv" in step(screen, "save kept.csv")
        step(screen, "undo")
        screen.sendline("save kept.csv")
        screen.expect_exact("Replace kept.csv?")
        assert "Not written" in step(screen, "n")
        assert "Wrote change.dot" in step(screen, "draw change.dot")
        screen.sendeof()
        screen.expect(pexpect.EOF)
    assert screen.exitstatus == 0
    lost = lp.read_relation("drinks.csv").closure() - lp.read_relation("kept.csv")
    assert lost == {("tea", "juice"), ("coffee", "juice")}


def test_the_papers_loop_on_a_formula_and_a_table(tmp_path):
    with terminal("explore cars.pref --table cars.csv") as screen:
        screen.expect_exact(PROMPT)
        assert "1 best row" in screen.before
        after = step(
            screen, f"drop {lp.Formula((tmp_path / 'cars_drop.pref').read_text()).simplified()}"
        )
        assert "2 best rows, 1 new" in after
        rows = '{"year": 2007, "price": 12000} > {"year": 2007, "price": 13000}'
        assert "goes" in step(screen, f"why {rows}")
        step(screen, "save kept.pref")
        screen.sendline("quit")
        screen.expect(pexpect.EOF)
    best = lp.winnow("cars.csv", (tmp_path / "kept.pref").read_text())
    assert [car["id"] for car in best] == ["t1", "t4"]


def test_long_work_shows_progress_and_ctrl_c_stops_it(tmp_path):
    (tmp_path / "endless.lp").write_text(ENDLESS)
    with terminal(
        "contract drinks.csv --close --drop drinks_drop.csv --rules endless.lp"
    ) as screen:
        screen.expect(r"Contracting: \d+ s")
        screen.sendintr()
        screen.expect(pexpect.EOF)
    assert (screen.exitstatus, "Traceback" in screen.before) == (130, False)
