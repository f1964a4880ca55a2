"""What holds of every format: names survive it, and its reader never crashes."""

import contextlib
import csv
import io
import json

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import logicpref as lp
from logicpref.files.api import stream_relation, stream_table, write_table
from logicpref.files.formats import FORMATS, PAIR_OUTPUTS

TEXT_FORMATS = [name for name in PAIR_OUTPUTS if not FORMATS[name].signature]

AWKWARD = [
    *["007", "1e5", "NA", "null", "TRUE", "1.10", "better", "worse", "better_", "not", "=1+1"],
    *["a,b", "a;b", 'a"b', "a\\b", "a\nb", "a\r\nb", "\r", "100%", "<b>", "é", " a ", "\t", "a|b"],
    *["# a", "% a", "#1", "a # b", "a > b", "a->b", "a-", "- a", "1. a", "{a}", "[a]", "sep=;"],
    *["_x0041_", "_x005F_", "\x01", "\x1a", "\ufeff", "\u2028", "“a”", "```", "pref(a,b).", "'a"],
]
NAMES = st.one_of(
    st.sampled_from(AWKWARD),
    st.lists(st.sampled_from(AWKWARD), min_size=2, max_size=3).map("".join),
    st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1),
)
PAIRS = st.sets(st.tuples(NAMES, NAMES), max_size=6)
ALL_AWKWARD = set(zip(AWKWARD, reversed(AWKWARD), strict=True))


@pytest.mark.parametrize("format", TEXT_FORMATS)
@given(PAIRS)
@example(ALL_AWKWARD)
def test_names_survive_a_pipe_in_every_text_format(format, pairs):
    text = io.StringIO(newline="")
    stream_relation(lp.Relation(pairs), text, format)
    assert set(lp.read_relation(io.BytesIO(text.getvalue().encode()))) == pairs


@pytest.mark.parametrize("ending", ["xlsx", "parquet"])
@settings(max_examples=6)
@given(pairs=PAIRS)
@example(pairs=ALL_AWKWARD | {("a\0", "a"), ("\0", "\0\0")})
def test_names_survive_every_binary_format(ending, tmp_path, pairs):
    lp.write_relation(pairs, tmp_path / f"out.{ending}")
    assert set(lp.read_relation(tmp_path / f"out.{ending}")) == pairs


@given(PAIRS)
def test_the_csv_module_reads_what_is_written(pairs):
    text = io.StringIO(newline="")
    stream_relation(lp.Relation(pairs), text, "csv")
    text.seek(0)
    assert list(map(tuple, csv.reader(text)))[1:] == sorted(pairs)


@pytest.mark.parametrize(("ending", "examples"), [("csv", 40), ("json", 20), ("xlsx", 6)])
def test_the_cells_of_a_table_survive(ending, examples, tmp_path):
    @settings(max_examples=examples)
    @given(st.lists(st.fixed_dictionaries({"a b": NAMES, "c,d": NAMES}), min_size=1, max_size=4))
    @example([{"a b": name, "c,d": "x"} for name in AWKWARD])
    def survives(rows):
        write_table(lp.read_table(io.StringIO(json.dumps(rows))), tmp_path / f"out.{ending}")
        table = lp.read_table(tmp_path / f"out.{ending}", header=True, footer=0)
        assert {name: table.texts(name) for name in table.columns} == {
            name: [row[name] for row in rows] for name in rows[0]
        }

    survives()


PIECES = [
    *',;\t|"\\\n\r #%<>[]{}().:-+=e0127ab\0\ufeff\xa0\x1c',
    *["better", "worse", "pref(", "drop", '"prefs":', "a,b\n", "1,2\n", "1.234", '["a","b"]', "%*"],
    *['{"a":1}', "# ALTERNATIVE NAME 1:", "1: 1,2\n", "# NUMBER VOTERS:", "sep=", "#show", "NA"],
]
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=2),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["prefs", "better", "worse", ""]), inner)
    ),
    max_leaves=6,
)
CONTENTS = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=25).map("".join).map(str.encode),
    JSON.map(json.dumps).map(str.encode),
    st.text().map(str.encode),
    st.binary(),
)
LAYOUTS = st.fixed_dictionaries(
    {}, optional={"header": st.booleans(), "skip": st.just(1), "delimiter": st.sampled_from(" ]^")}
)


@settings(max_examples=150)
@given(CONTENTS, LAYOUTS, st.sampled_from([None, (2, 1), ("a", "b")]))
def test_any_content_gives_pairs_or_an_error_of_ours(content, layout, columns):
    for format in (None, *TEXT_FORMATS, "preflib", "xlsx"):
        with contextlib.suppress(lp.LogicPrefError):
            relation = lp.read_relation(
                io.BytesIO(content), format=format, columns=columns, **layout
            )
            assert all(relation._origin.line(pair) >= 1 for pair in relation)


@settings(max_examples=150)
@given(CONTENTS, LAYOUTS)
def test_any_content_gives_a_table_or_an_error_of_ours(content, layout):
    for format in (None, "csv", "json"):
        with contextlib.suppress(lp.LogicPrefError):
            table = lp.read_table(io.BytesIO(content), format=format, **layout)
            text = io.StringIO()
            stream_table(table, text, "json")
            assert len(json.loads(text.getvalue())) == len(list(table))
            for name in table.columns:
                assert len(table.numbers(name).values) == len(table)
