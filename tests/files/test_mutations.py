"""Damaged input of every kind: whatever a reader or a parser raises is a LogicPrefError."""

import gzip
import io
import zipfile
from contextlib import suppress
from random import Random

import pytest

import logicpref as lp
from logicpref.files.api import stream_table, write_table
from tests.conftest import ROOT
from tests.files.test_xlsx import HOTELS, XLS, open_document, strict, workbook

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

PIECES = [bytes([code]) for code in b"\"',;:|\t\n\r #%{}[]()<>=.-+\\/019e\0\xff\xe9"]
PIECES += [b"9" * 5000, b"1e999", b"\\ud800", b"NaN", b"null", b"Total", "\u0663²€".encode()]
TEXTS = {
    "a.csv": 'better,worse,n\n"a,b",c,1.5\nc,d,"$1,250"\n# note\n',
    "b.csv": "Shops\nshop;n;v\na;5;1,5%\nb;3;2%\nc;-;1.250\n",
    "a.md": "| better | worse |\n|---|---|\n| a | b |\n",
    "a.edgelist": "# source target\n1 2 {}\n2 3 {'w': 1}\n",
    "a.txt": 'a > {b, "c\\n"} > d  # so\nAnn: x < y\n',
    "a.json": '[{"better": "a", "worse": 1.5, "t": [1, {}]},\n{"better": 7, "worse": "b"}]',
    "b.json": '{"prefs": [["a", "b"]], "drop": []}',
    "a.jsonl": '{"chosen": "a", "rejected": 2}\n{"chosen": "b", "rejected": 3}\n',
    "a.lp": 'pref(a, "b"). % so\npref(1, -2). %* x *% drop(a, 1).\n',
    "a.cat": "# CATEGORY NAME 1: No\n# CATEGORY NAME 2: Yes\n# NUMBER VOTERS: 1\n1: {1,2},3\n",
    "a.soc": "2\n1,a\n2,b\n1,1,1\n1,2,1\n",
}


@pytest.fixture(params=[1, pytest.param(25, marks=pytest.mark.slow)], ids=["few", "many"])
def mutants(request):
    def each(content, count):
        random = Random(request.param)
        for _ in range(count * request.param):
            mutant = content
            for _ in range(random.randint(1, 3)):
                at, other = (random.randrange(len(mutant) + 1) for _ in range(2))
                new = random.choice([b"", random.choice(PIECES), mutant[other : other + 9]])
                mutant = mutant[:at] + new + mutant[at + random.choice([0, 1, len(new), 9]) :]
            yield mutant

    return each


def read_in_every_way(content, name):
    def file():
        stream = io.BytesIO(content)
        stream.name = name
        return stream

    with suppress(lp.LogicPrefError):
        list(lp.read_relation(file()))
    with suppress(lp.LogicPrefError):
        table = lp.read_table(file())
        for format in ("text", "json"):
            stream_table(table, io.StringIO(), format)
        for column in reversed(table.columns):
            table.numbers(column)


@pytest.mark.parametrize("name", TEXTS)
def test_text_formats(mutants, name):
    for mutant in mutants(TEXTS[name].encode(), 50):
        read_in_every_way(mutant, name)


def test_packed_and_wide_text(mutants):
    text = TEXTS["a.csv"]
    for content in (gzip.compress(text.encode(), mtime=0), text.encode("utf-16")):
        for mutant in mutants(content, 40):
            read_in_every_way(mutant, "a.csv")


def test_parquet(mutants, tmp_path):
    write_table(lp.read_table(io.StringIO("better,worse\na,1\nb,2\n")), tmp_path / "a.parquet")
    for mutant in mutants((tmp_path / "a.parquet").read_bytes(), 4):
        read_in_every_way(mutant, "a.parquet")


@pytest.mark.parametrize(
    ("book", "part", "count"),
    [
        (workbook(S=HOTELS), "xl/worksheets/sheet1.xml", 15),
        (workbook(S=HOTELS), "xl/workbook.xml", 5),
        pytest.param(
            strict(workbook(S=HOTELS)), "xl/worksheets/sheet1.xml", 1, marks=pytest.mark.slow
        ),
        pytest.param(open_document(HOTELS), "content.xml", 1, marks=pytest.mark.slow),
    ],
)
def test_the_parts_of_a_workbook(mutants, book, part, count):
    with zipfile.ZipFile(book) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    for mutant in mutants(parts[part], count):
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
            for name, content in (parts | {part: mutant}).items():
                target.writestr(name, content)
        read_in_every_way(stream.getvalue(), "book")


def test_whole_workbooks(mutants):
    for content, count in ((workbook(S=HOTELS).read(), 10), (XLS.read_bytes(), 1)):
        for mutant in mutants(content, count):
            read_in_every_way(mutant, "book")


@pytest.mark.parametrize(
    "text",
    [
        "x.year > y.year or not (x.`a b` = 'it''s' and 1/3 <= y.p < 1e5)  # so",
        "prior(pareto(low(p), high(q)), ranked(make, 'VW', 'Kia'), first(p < 2.5))",
    ],
)
def test_formulas(mutants, text):
    assert lp.Formula(text)
    for mutant in mutants(text.encode(), 150):
        with suppress(lp.LogicPrefError):
            str(lp.Formula(mutant.decode(errors="surrogateescape")))


@pytest.mark.parametrize("name", ["prefix", "protecting_meet", "smallest"])
def test_rule_files(mutants, name, tmp_path):
    lines = (ROOT / "rules" / f"{name}.lp").read_bytes().splitlines()
    rules = b"\n".join(line for line in lines if not line.startswith(b"%"))
    for mutant in mutants(rules, 30):
        (tmp_path / "own.lp").write_bytes(mutant)
        with suppress(lp.LogicPrefError):
            lp.plan(tmp_path / "own.lp")
