"""Edge lists in CSV: as spreadsheets save them, and as people type them."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import logicpref as lp
from logicpref.files.raw import delimited

DRINKS = {("tea", "café"), ("café", "cola")}
CLEAN = "better,worse\ntea,café\ncafé,cola\n"


def read(text, **options):
    return set(lp.read_relation(io.StringIO(text, newline=""), **options))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "\xa0, "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n , \n"),
        CLEAN + CLEAN,
        CLEAN + "\ufeff" + CLEAN,
        CLEAN + "\x1a",
        CLEAN + "# the end\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "My drinks\n\n" + CLEAN,
        "My drinks,\n,\n" + CLEAN,
        "Drinks, ranked\n" + CLEAN.replace(",", ";"),
        "Drinks (better > worse)\n" + CLEAN,
        "# saved on Monday, by me\n" + CLEAN,
        "```csv\n" + CLEAN + "```\n",
        '"better","worse"\n"tea","café"\n"café", "cola" \n',
        " WORSE , Better\ncafé,tea\ncola,café\n",
        "target,source\ncafé,tea\ncola,café\n",
        "From,To\ntea,café\ncafé,cola\n",
        "day,loser_id,winner_id\n1,café,tea\n2,cola,café\n",
        "parent,child,kind\ntea,café,\ncafé,cola,x\n",
        "source,better,worse,target\na,tea,café,b\na,café,cola,b\n",
        ",better,worse\n0,tea,café\n1,café,cola\n",
        "# A graph\n# FromNodeId\tToNodeId\ntea\tcafé\ncafé\tcola\n",
        "tea,café\ncafé,cola\n",
        "# drinks\ntea,café\ncafé,cola\ntea,café\n",
        ",tea,café,\n,café,cola,\n",
    ],
)
def test_untidy_files_read_as_the_clean_one(text):
    assert read(text) == DRINKS


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_detected(saved, encoding):
    assert set(lp.read_relation(saved(CLEAN.encode(encoding)))) == DRINKS


def test_names_that_look_like_values_stay_names():
    names = ["007", "7", "1e5", "NA", "null", "TRUE", "1.10", "1.1", "#1"]
    rows = "".join(f"{name},z\n" for name in names)
    assert read("better,worse\n" + rows) == {(name, "z") for name in names}


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("", set()),
        ("better,worse\n", set()),
        ("# nothing yet\n", set()),
        ("tea,cola\n", {("tea", "cola")}),
        ("a,b\nc,d\n", {("a", "b"), ("c", "d")}),
        ("x1,x4\nx2,x5\n", {("x1", "x4"), ("x2", "x5")}),
        ("1,2\n3,4\n", {("1", "2"), ("3", "4")}),
        ("one,other\n1,2\n", {("1", "2")}),
        ("1,5;2,5\n2,5;3,5\n", {("1,5", "2,5"), ("2,5", "3,5")}),
        ('better,worse\n" a ","b\r\n""c"""\n', {(" a ", 'b\r\n"c"')}),
        ('better,worse\n5" disk,"# 2"\n', {('5" disk', "# 2")}),
    ],
)
def test_plain_cases_need_no_option(text, pairs):
    assert read(text) == pairs


@pytest.mark.parametrize(
    ("text", "hint", "options", "pairs"),
    [
        ("beer,wine\ntea,cola\n", "header=False", {"header": False}, "beer wine, tea cola"),
        ("yes,no\ntea,cola\n", "header=True", {"header": True}, "tea cola"),
        ("yes,no\ntea,cola\nyes,no\n", "header=True", {"header": True}, "tea cola, yes no"),
        ("0,1\ntea,cola\n", "header=True", {"header": True}, "tea cola"),
        ("x,y\na,b\n", "header=True", {"header": True}, "a b"),
        ("Item A,Item B\n", "header=True", {"header": True}, ""),
        ("parent,child\nchild,toy", "header=False", {"header": False}, "parent child, child toy"),
        ("a,b\nparent,child\n", "header=False", {"header": False}, "a b, parent child"),
        ("Saved,today\nbetter,worse\na,b\n", "skip=1", {"skip": 1}, "a b"),
        ("Drinks\na,b\nb,c\n", "skip=1", {"skip": 1}, "a b, b c"),
        ("# a,b\na,b\nb,c\n", "skip=1", {"skip": 1}, "a b, b c"),
        ("a,b,1\nb,c,2\n", r"columns=\('BETTER', 'WORSE'\)", {"columns": (2, 1)}, "b a, c b"),
        ("on,up,down\n1,a,b\n", "columns=", {"columns": ["UP", "down"]}, "a b"),
        ("less liked,more liked\n1,2\n", "columns=", {"columns": (2, 1)}, "2 1"),
        ("from,to,winner,loser\na,b,c,d\n", "columns=", {"columns": ("winner", "loser")}, "c d"),
        ("a,b;c\nc;a,b\n", "delimiter=';'", {"delimiter": ";"}, "a,b c, c a,b"),
        ("a  b\n b c\n", "delimiter=' '", {"delimiter": " "}, "a b, b c"),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, hint, options, pairs):
    with pytest.raises(lp.FileError, match=hint):
        read(text)
    assert read(text, **options) == {tuple(pair.split()) for pair in pairs.split(", ") if pair}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "milk\n", "line 4 .* lacks one item"),
        (CLEAN + ",milk\n", "line 4 .* lacks one item"),
        (CLEAN + 'milk,""\n', "line 4 .* lacks one item"),
        (CLEAN + "Smith, J,tea\n", "line 4 has 3 cells"),
        (CLEAN + '"milk,tea\nx,y\n', "line 4: the quote"),
        (CLEAN + '"Earl" Grey,tea\n', "line 4: the quote"),
        (CLEAN + "# milk,tea\n", "line 4 .* comment or a pair"),
        (CLEAN + "milk\0,tea\n", "line 4 holds a NUL"),
    ],
)
def test_a_faulty_row_is_reported_by_its_line(text, message):
    with pytest.raises(lp.FileError, match=message):
        read(text)


def test_an_unknown_column_gets_the_nearest_name():
    with pytest.raises(lp.FileError, match=r"no column 'wrose'\. Did you mean 'worse'"):
        read(CLEAN, columns=("better", "wrose"))


@pytest.mark.parametrize(
    "options",
    [
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"delimiter": "::"},
        {"header": "no"},
        {"skip": -1},
        {"columns": "ab"},
        {"columns": (1, 1)},
        {"columns": (0, 1)},
        {"voter": 0},
        {"role": "dorp"},
        {"format": "yaml"},
    ],
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(lp.LogicPrefError):
        read(CLEAN, **options)


def test_unreadable_files_are_explained(saved):
    saved(CLEAN)
    with pytest.raises(lp.FileError, match=r"Did you mean 'prefs\.csv'"):
        lp.read_relation("pref.csv")
    with pytest.raises(lp.FileError, match="Cannot read"):
        lp.read_relation(".")
    with pytest.raises(lp.FileError, match="gzip"):
        lp.read_relation(saved(b"\x1f\x8b\x08"))
    with pytest.raises(lp.FileError, match="not the xlsx file"):
        lp.read_relation(saved(CLEAN, "prefs.xlsx"))


def test_the_origin_knows_the_first_line_of_each_pair(saved):
    origin = lp.read_relation(saved('Title\r\nbetter,worse\r\n\r\n"a\nb",c\r\nc,d\r\nc,d'))._origin
    assert origin.name == "prefs.csv"
    pairs = [("a\nb", "c"), ("c", "d"), ("d", "c"), ("c", "z")]
    assert list(map(origin.line, pairs)) == [4, 6, None, None]


NAMES = st.text('ab ,;"\r\n', max_size=4).map(lambda name: f"x{name}y")


@given(
    st.lists(st.tuples(NAMES, NAMES)),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.integers(1, 40),
)
def test_cells_split_as_the_csv_module_wrote_them_wherever_blocks_end(pairs, quoting, block):
    text = io.StringIO(newline="")
    csv.writer(text, quoting=quoting).writerows([("better", "worse"), *pairs])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_FIRST_STRETCH", block)
        patch.setattr(delimited, "_LAST_STRETCH", block)
        assert read(text.getvalue(), format="csv", delimiter=",") == set(pairs)


def test_wordnet_loads_as_it_is(shared):
    path = shared / "data" / "wordnet_nouns.csv"
    with path.open(newline="") as stream:
        expected = {(row["parent"], row["child"]) for row in csv.DictReader(stream)}
    assert len(expected) == 84_427
    assert set(lp.read_relation(path)) == expected


@pytest.mark.parametrize("header", ["item1,item2", "player_0,player_1"])
def test_numbered_titles_above_names_of_their_shape_are_never_taken_for_a_pair(header):
    stem = header.split(",")[0][:-1]
    text = f"{header}\n{stem}3,{stem}4\n"
    with pytest.raises(lp.FileError, match="header"):
        lp.read_relation(io.StringIO(text))
    assert len(lp.read_relation(io.StringIO(text), header=True)) == 1
    assert len(lp.read_relation(io.StringIO(f"{text}{stem}1,{stem}3\n"))) == 3
