"""Facts in .lp files, with clingo as the judge of what they mean."""

import io

import clingo
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import logicpref as lp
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
        ("pref(a,b).\npref(X,Y) :- drop(X,Y).", "line 2 .* no plain fact"),
        ("pref(1..1000000000, a).", "no plain fact"),
        ("pref(Tea, cola).", "Quote a name"),
        ("pref(007, a).", "Quote a name"),
        ("pref(car(1), a).", "Quote a name"),
        ('pref("a\\tb", a).', "no plain fact"),
        ('#include "other.lp".', "no plain fact"),
        ("#const a = b.", "no plain fact"),
        ("#script (python)\nprint(1)\n#end.", "no plain fact"),
        ("perf(a,b).", "none of pref/2"),
        ("pref(a,b,c).", "none of pref/2"),
        ("pref(a,b)", "full stop"),
        ("pref(a,b). %* pref(b,c).", "never ends"),
        ('pref(a,b). drop("a",b).', 'both a and "a"'),
    ],
)
def test_all_but_facts_is_refused(text, message):
    with pytest.raises(lp.FileError, match=message):
        read(text, format="lp")
