"""Facts in .lp files, with clingo as the judge of what they mean."""

import io
import subprocess
import sys

import clingo
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import logicpref as lp
from logicpref.datalog import instances
from logicpref.files.api import stream_relation


def read(text, **options):
    return lp.read_relation(io.StringIO(text, newline=""), **options)


def value(symbol):
    if symbol.type == clingo.SymbolType.Number:
        return symbol.number
    return symbol.string if symbol.type == clingo.SymbolType.String else symbol.name


def by_clingo(text, predicate):
    control = clingo.Control()
    control.add(text)
    control.ground()
    atoms = control.symbolic_atoms.by_signature(predicate, 2)
    return {tuple(map(value, atom.symbol.arguments)) for atom in atoms}


TYPED = r"""% pref(no, no).
%* pref(no, no). %* nested *% pref(no, no). *%
item(tea). pref(tea,"Earl \"Grey\" 100%\\n\n").
pref( a' , -3 ;
      _b , 0 ) .   drop(tea, 7).
#show pref/2.
#defined protect/2.
"""


@pytest.mark.parametrize(
    ("role", "predicate", "count"),
    [(None, "pref", 3), ("drop", "drop", 1), ("protect",) * 2 + (0,)],
)
def test_typed_facts_mean_what_they_mean_to_clingo(role, predicate, count):
    assert len(read(TYPED, role=role)) == count
    assert set(read(TYPED, role=role)) == by_clingo(TYPED, predicate)


def test_the_origin_knows_the_line_of_a_fact():
    assert read(TYPED, role="drop")._origin.line(("tea", 7)) == 5


ITEMS = st.text(st.characters(codec="utf-8", exclude_characters="\0")) | st.integers(-9, 9)


@given(st.sets(st.tuples(ITEMS, ITEMS), max_size=5))
@example({("not", "Tea"), ("7", 7), ("a\r\nb", "\\n"), ("_", "%*"), (2**31 - 1, 1 - 2**31)})
def test_clingo_reads_written_facts_as_the_same_pairs(pairs):
    text = io.StringIO(newline="")
    stream_relation(lp.Relation(pairs), text, "lp", role="drop")
    assert by_clingo(text.getvalue(), "drop") == pairs


def test_integers_that_clingo_would_wrap_stay_apart(capsys):
    lp.write_relation([(2**32 + 1, 1)], "-", format="lp")
    assert by_clingo(capsys.readouterr().out, "pref") == {("4294967297", 1)}
    assert set(read("pref(4294967297, 1).")) == {(2**32 + 1, 1)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pref(a,b).\npref(X,Y) :- drop(X,Y).", "line 2: drop/2 is neither"),
        ("pref(Tea, cola).", "Quote a name"),
        ("pref(007, a).", "Quote a name"),
        ('pref("a\\tb", a).', "Quote a name"),
        ('#include "other.lp".', "cannot #include"),
        ("#script (python)\nprint(1)\n#end.", "#script is refused"),
        ("pref(1..2, @f(1)).", "external functions"),
        ("pref(1..2, 4294967297).", "would wrap an integer"),
        ("{ pref(a,b) }.", "more than one answer set"),
        ("pref(a,b). :- pref(a,b).", "no answer set"),
        ("pref(1..n, 0).", "line 1: interval undefined"),
        ("pref(a,b). :~ pref(a,b). [1]", "cannot optimise"),
        ("edge(a,b).", "edge/2, but no pairs"),
        ("perf(a,b).", "none of pref/2"),
        ("pref(a,b,c).", "none of pref/2"),
        ("pref(a,b)", "full stop"),
        ("pref(a,b). %* pref(b,c).", "never ends"),
        ('pref(a,b). drop("a",b).', 'both a and "a"'),
    ],
)
def test_what_is_no_single_instance_is_refused(text, message):
    with pytest.raises(lp.FileError, match=message):
        read(text, format="lp")


@pytest.mark.parametrize(
    "text",
    [
        "item(1..5). pref(X,Y) :- item(X), item(Y), X<Y. drop(1,4;2,5).",
        '#const n = 3. pref(X, X+1) :- X = 1..n. pref((a;b), "Citroën"). drop(n, 4).',
        "pref(a,b). pref(b,c). pref(X,Z) :- pref(X,Y), pref(Y,Z). drop(X,Y) :- pref(X,Y), X = z.",
        "{ drop(a,b) }. pref(a,b). :- not drop(a,b). #external off. pref(b,c) :- off.",
    ],
)
def test_instances_with_rules_mean_what_they_mean_to_clingo(text):
    control = clingo.Control()
    control.add(text)
    control.ground()
    atoms = []
    control.solve(on_model=lambda model: atoms.extend(model.symbols(atoms=True)))
    for role, predicate in (("prefs", "pref"), ("drop", "drop")):
        expected = {tuple(map(value, x.arguments)) for x in atoms if x.name == predicate}
        assert set(read(text, role=role, format="lp")) == expected


def test_terms_and_quoted_names_are_written_as_they_were_read(capsys):
    text = 'pref("tea",car(vw,-1)).\npref((1,"a b"),cola).\n'
    lp.write_relation(read(text.replace(",", ", ")), "-", format="lp")
    assert sorted(capsys.readouterr().out.split("\n")) == sorted(text.split("\n"))


def test_plain_facts_need_no_solver(monkeypatch):
    monkeypatch.setattr(instances, "ground", None)
    text = 'pref(a,b;b,c). weight(a,b,3). vegan(a). brand(a,"X"). on.'
    assert read(text) == {("a", "b"), ("b", "c")}


@pytest.mark.parametrize("text", ["pref(1..1000000000,a).", "pref(0,0). pref(X+1,0) :- pref(X,0)."])
def test_grounding_ends_at_the_limits(text, monkeypatch):
    monkeypatch.setattr(instances, "MAX_SECONDS", 0.2)
    with pytest.raises(lp.TimeLimitError):
        read(text)
    monkeypatch.undo()
    monkeypatch.setattr(instances, "MAX_BYTES", 2**26)
    with pytest.raises(lp.LimitError, match="over the limit of 64 MB"):
        read(text)


def clingo_prints(text, *options):
    command = [sys.executable, "-m", "clingo", *options]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False).stdout


@pytest.mark.parametrize("option", ["--outf=0", "--outf=1", "--verbose=0", "--outf=2"])
def test_clingos_own_output_is_read(option):
    plain = 'removed(a,"b c"). removed(f(1),2). other(a).'
    assert read(clingo_prints(plain, option), role="removed") == {("a", "b c"), ("f(1)", 2)}
    assert read(clingo_prints("#show.", option), role="removed") == set()
    choice = "1 { removed(1..3, 0) } 1."
    best = clingo_prints(choice + "#maximize { X : removed(X, _) }.", option)
    assert read(best, role="removed") == {(3, 0)}
    with pytest.raises(lp.FileError, match="has 3 answer sets"):
        read(clingo_prints(choice, option, "0", "--quiet=0"), role="removed")
    with pytest.raises(lp.FileError, match=r"clingo says (UNSATISFIABLE|INCONSISTENT)"):
        read(clingo_prints(":- not a.", option), role="removed")
