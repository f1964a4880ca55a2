"""Files as people have them: each is read rightly, or asked about with a hint that leads there."""

import csv
import gzip
import io
import json
import re
import shutil
from pathlib import Path

import networkx
import openpyxl
import pytest

import logicpref as lp

HINT = re.compile(r"--[a-z-]+ (?:'[^']*'|[^\s]*[^\s.,]|[.,])")
DRINKS = "coffee>cola tea>coffee"
BALLOT = "".join(f"# ALTERNATIVE NAME {n}: {name}\n" for n, name in enumerate("abc", 1))


def categorised(*titles):
    names = "".join(f"# CATEGORY NAME {n}: {title}\n" for n, title in enumerate(titles))
    return f"# DATA TYPE: cat\n{names}{BALLOT}1: 1, 2, 3\n"


@pytest.fixture
def answer(logicpref):
    """The pairs of a file, or the first cells of its best rows; or else the hints of a refusal."""

    def run(name, content, prefer=None, options=""):
        if content is not None:
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        command = f"winnow {name} --prefer '{prefer}'" if prefer else f"convert {name}"
        status, out, err = logicpref(f"{command} --format csv {options}")
        if status:
            assert (status, out) == (2, "")
            return HINT.findall(err) or err
        rows = list(csv.reader(io.StringIO(out)))[1:]
        return " ".join(row[0] if prefer else ">".join(row) for row in rows)

    return run


@pytest.mark.parametrize(
    ("name", "content", "pairs"),
    [
        ("a.edgelist", "# source target weight\n1 2 9\n2 3 7\n", "1>2 2>3"),
        ("a.edgelist", "# source target\n1 2\n2 3\n", "1>2 2>3"),
        ("a.txt", '# A graph, "small\n% loser winner\n2  1\n3  2\n', "1>2 2>3"),
        ("a.txt", "# Nodes: 3, edges: 2\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", "1>2 2>3"),
        ("a.txt", "# weight from to\n9 tea coffee\n7 coffee cola\n", DRINKS),
        ("a.txt", "# edges from one to the next\n1 2\n2 3\n", "1>2 2>3"),
        ("a.txt", "tea coffee {'a': 1, 'b': 2}\ncoffee cola {}\n", DRINKS),
        ("a.csv", "# worse better\ncoffee,tea\ncola,coffee\n", DRINKS),
        ("a.md", "| better | worse |\n|:--|--:|\n| tea | coffee |\n| coffee | cola |\n", DRINKS),
        ("a.txt", " better | worse\n--------+------\n tea | coffee\n coffee | cola\n", DRINKS),
        ("a.csv", "better,worse\n------,-----\ntea,coffee\ncoffee,cola\n", DRINKS),
        ("a.jsonl", '{"chosen":"tea","rejected":"coffee"}\r\n\r\n["coffee","cola"]', DRINKS),
        ("a.json", '["tea","coffee"]\n["coffee","cola"]\n', DRINKS),
        ("a.jsonl", '[\n{"winner":"a","loser":"b"}\n]', "a>b"),
        ("a.md", "# Mine\n\nOne.\nTwo.\n\n| better | worse |\n| - | - |\n| a | b |\n", "a>b"),
        ("a.ndjson", '{"winner":"a","loser":"b","more":[{}]}\n', "a>b"),
        ("a.csv.gz", gzip.compress(b"better,worse\ntea,coffee\ncoffee,cola\n"), DRINKS),
        ("a.lp.gz", gzip.compress(b"pref(a,b)."), "a>b"),
        ("a.soc", "3\n1,a \n2,b, c\n3,d\n2,2,1\n2,1,2,3\n", "a>b, c a>d b, c>d"),
        ("a.txt", "3\n1,a\n2,b\n3,c\n1,1,1\n1,3,{1,2}\n", "c>a c>b"),
        ("a.soi", BALLOT + "1: 2,1,\n", "b>a"),
        ("a.cat", categorised("Disapproved", "Neutral/Skipped", "Approved"), "b>a c>a c>b"),
        ("a.cat", categorised("Yes", "No", "Maybe"), "a>b a>c c>b"),
        ("a.txt", "Alien: Covenant > Dune\nDune > Cats\n", "Alien: Covenant>Dune Dune>Cats"),
        ("a.txt", "ex:a > ex:b\n", "ex:a>ex:b"),
        ("a.edgelist", "# columns: loser winner\n1 2\n2 3\n", "2>1 3>2"),
        ("a.txt", "# Format: target -> source\n1 2\n2 3\n", "2>1 3>2"),
        ("a.csv", "# columns: worse,better\ncoffee,tea\ncola,coffee\n", DRINKS),
        ("a.edgelist", "# converted to text from our table\n1 2\n", "1>2"),
        ("a.edgelist", "tea coffee\ncoffee cola # a note\n", DRINKS),
        ("a.md", "| better | worse |\n|--|---|\n| a \\| b | c |\n", "a | b>c"),
        ("a.json", '[["worse","better"],["coffee","tea"],["cola","coffee"]]', DRINKS),
        ("a.jsonl", '["n","loser","winner"]\n[1,"b","a"]\n', "a>b"),
        ("a.json", '[["parent","child"],["child","pet"]]', "child>pet parent>child"),
        ("a.csv", "better,worse,score\ntea,coffee,3\ncoffee,cola\n", DRINKS),
        ("a.csv", "better,worse,note\ntea,coffee\ncoffee,cola,why not\n", DRINKS),
    ],
)
def test_ordinary_pairs_need_no_option(answer, name, content, pairs):
    assert answer(name, content) == pairs


@pytest.mark.parametrize(
    ("content", "prefer", "best"),
    [
        ('{"name":"a","price":5}\n{"name":"b","price":3}\n', "low(price)", "b"),
        ("name,price,note,note\na,5,x,y\nb,3,x,y\n", "low(price)", "b"),
        ('[{"n":"a","p":5,"t":["x"]},{"n":"b","p":3,"t":{"u":1.10}}]', "low(p)", "b"),
        ("name,acc\na,91.5%\nb,88%\nc,9 %\n", "high(acc)", "a"),
        ("name,ram\na,8GB\nb,16 GB\nc,0\n", "x.ram > y.ram", "b"),
        ("n,p\na,\uff11\uff12\uff0e\uff15\nb,9\n", "high(p)", "a"),
        ("n,p,q\na,90 m2,5 l/100km\nb,100 m2,4 l/100km\n", "pareto(high(p), low(q))", "b"),
        ("a,8GB\nb,4GB\n", "high(c2)", "a"),
        ('name,price\na,"₹17,990"\nb,"₹3,44,990"\n', "low(price)", "a"),
        ('name,price\na,"$1,250"\nb,$950\n', "low(price)", "b"),
        ("name;area;price\na;54,5;$1,250\nb;60,5;$950\n", "low(price)", "b"),
        ("name,price\na,CHF 1'250\nb,CHF 950\n", "low(price)", "b"),
        ("name,weight\na,1.125\nb,2\n", "low(weight)", "a"),
        ("name,price\na,$3.459\nb,$3.299\n", "first(price < 3.3)", "b"),
        ("| n | p |\n|---|---|\n| a | 5 |\n| b | 3 |\n", "low(p)", "b"),
        ("n,p,q\na,1,10\nb,2,20\nc,3,30\n", "high(p)", "c"),
        ("n,p,gb,users\nBasic,10,100,5\nPlus,20,200,10\nPro,30,300,15\n", "high(gb)", "Pro"),
        ("name,secs\na,1.125\nb,2\nc,30.375\nd,120\n", "low(secs)", "a"),
        ("name,secs\na,1.255\nb,12\nc,3.402\n", "low(secs)", "a"),
        ("name,secs\na,12.345\nb,13\n", "low(secs)", "a"),
        ("name;kg;m\na;1,299;2,5\nb;950;3,5\n", "low(kg)", "a"),
        ("name;p;m\na;1.299;2,5\nb;950;3,5\n", "low(p)", "b"),
        ("firm,sales\nBP,5\nTotal,4\nShell,7\nEni,1\n", "high(sales)", "Shell"),
        ("film,stars\nTotal Recall,4\nUp,4\nHeat,3\n", "low(stars)", "Heat"),
    ],
)
def test_ordinary_tables_need_no_option(answer, content, prefer, best):
    assert answer("table", content, prefer) == best


LONG = "".join(f"r{n},{n}\n" for n in range(10_001))


@pytest.mark.parametrize(
    ("content", "prefer", "answers"),
    [
        ("s,n,v\na,5,10\nb,3,20\nTotal (all shops),8,30\n", "high(n)", ["a", "Total (all shops)"]),
        ("s,n,v\nTotal,8,30\na,5,10\nb,3,20\n", "high(n)", ["a", "Total"]),
        ("s,n\na,5\nb,3\n,8\n", "high(n)", ["a", ""]),
        ("s,n,v\na,5,10\nb,3,20\nCompany,8,30\n", "high(n)", ["a", "Company"]),
        ("year,n\nTotal,8\n2020,5\n2021,3\n", "high(n)", ["2020", "Total"]),
        ("year,n\n2020,5\n2021,3\n,8\n", "high(n)", ["2020", ""]),
        ("s,n\nWorld,535\na,120\nb,340\nc,75\n", "high(n)", ["b", "World"]),
        (
            "s,n\na,5\nb,3\nX Total,8\nc,6\nY Total,6\nGrand Total,14\n",
            "high(n)",
            ["c", "Grand Total"],
        ),
        ('[{"s":"a","n":5},{"s":"b","n":3},{"s":"All","n":8}]', "high(n)", ["a", "All"]),
        pytest.param(f"s,n\n{LONG}z,50005000\n", "high(n)", ["r10000", "z"], id="long"),
        ("name,preis\na,1.250 €\nb,950 €\n", "low(preis)", ["a", "b"]),
        ("name,preis\na,1.299\nb,950\n", "low(preis)", ["a", "b"]),
        ("name,p\na,1.299\nb,49\nc,15\n", "low(p)", ["a", "c"]),
        ("name,p\na,1.125\nb,950\n", "low(p)", ["a", "b"]),
        ('name,p,sizes\na,"1,299","8,9"\nb,950,"7,8"\n', "low(p)", ["b", "a"]),
        ("name;p;version\na;1.299;2.1\nb;950;3.0\n", "low(p)", ["a", "b"]),
        ("s,n\nWorld,100\na,50\nb,30\nc,20\n", "high(n)", ["a", "World"]),
        ("s,n,v\nTotal,60,14\na,10,3\nb,20,4\nc,30,7\n", "high(n)", ["c", "Total"]),
        ("better,worse,score\ntea,coffee,3\ncola,5\n", None, ["tea>coffee", "cola>5 tea>coffee"]),
        ("# each line has loser winner\n1 2\n2 3\n", None, ["2>1 3>2", "1>2 2>3"]),
        ("Drinks\na > b\n", None, ["a>b"]),
        ('name,km\na,"1,250 km"\nb,950 km\n', "low(km)", ["b", "a"]),
        ("n,beds,price,stars\na,2,100,4\nb,90,5\nc,3,120,4\n", "low(price)", ["a", "b"]),
        ("id,better,worse,n\n1,a,b,2\nb,c,3\n", None, ["a>b", "a>b c>3"]),
        (
            "panel 1: a > b > c\npanel 2: a > c\n",
            None,
            ["a>b a>c b>c", "b>c panel 1: a>b panel 1: a>c panel 2: a>c"],
        ),
        ("Ann:a > b\na > c\n", None, ["a>b a>c", "Ann:a>b a>c"]),
        (categorised("Red", "Green", "Blue, dark"), None, ["a>b a>c b>c", "b>a c>a c>b"]),
        ("winner_id,winner_name,loser_id,loser_name\n1,a,2,b\n", None, ["1>2", "a>b"]),
        ("team,lost to\n1,2\n", None, ["2>1"]),
    ],
)
def test_each_hint_gives_the_reading_that_it_promises(answer, content, prefer, answers):
    hints = answer("file", content, prefer)
    assert isinstance(hints, list)
    assert [answer("file", None, prefer, hint) for hint in hints] == answers


def test_a_total_above_a_note_is_asked_about_in_its_turn(answer):
    text = "s,n,v\na,5,1\nb,3,1\nTotal,8,2\nSource: me\n"
    first = answer("t.csv", text, "high(n)")[0]
    second = answer("t.csv", None, "high(n)", first)[0]
    assert answer("t.csv", None, "high(n)", f"{first} {second}") == "a"


def test_a_row_that_a_total_includes_is_no_total(answer):
    text = "plan,p,gb,users\nBasic,10,170,5\nPlus,20,200,11\nPro,30,370,16\nTotal,60,740,32\n"
    assert answer("t.csv", text, "high(gb)", "--totals skip") == "Pro"


@pytest.mark.parametrize(
    "text", ["a > b\nDesserts\nc > d\n", "better,worse\na,b\n# c,d\ne,f\n", "a,b\nb,c\nc,d,e\n"]
)
def test_no_hint_skips_pairs(answer, text):
    message = answer("file", text)
    assert "line" in message and "--skip" not in message


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '[["a","b"]]'),
        ("a.txt", "a > b"),
        ("a.lp", "pref(a,b)."),
        ("a.soi", BALLOT + "1: 1,2"),
    ],
)
def test_columns_by_number_hold_in_every_format(answer, caplog, name, text):
    assert answer(name, text, options="--columns 1,2") == "a>b"
    assert answer(name, text, options="--columns 2,1") == "b>a"
    assert "no column '3'" in answer(name, text, options="--columns 3,1")
    assert not caplog.text
    assert answer(name, text, options="--columns x,y") == "a>b" and "--columns" in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "prefer", "options"),
    [
        ("a.csv", "better,worse\na,b\n", None, "--sheet 2,--voter 2,--labels yes,--role drop"),
        ("a.json", '[{"better":"a","worse":"b"}]', None, "--header no,--short-rows skip"),
        ("a.lp", "pref(a,b).", None, "--header yes,--delimiter tab,--categories x"),
        ("t.json", '[{"p":1}]', "low(p)", "--header no,--delimiter tab,--sheet 1"),
        ("t.csv", "p\n1\n", "low(p)", "--role drop,--voter all"),
    ],
)
def test_an_option_that_does_not_apply_is_named(answer, caplog, name, text, prefer, options):
    plain = answer(name, text, prefer)
    assert not caplog.text
    for option in options.split(","):
        assert answer(name, text, prefer, option) == plain
        assert f"does not apply to {name}: {option.split()[0]}" in caplog.text


def test_a_first_pair_like_a_header_survives_json(tmp_path):
    pairs = {("parent", "child"), ("teacher", "pupil")}
    lp.write_relation(pairs, tmp_path / "p.json")
    assert lp.read_relation(tmp_path / "p.json") == pairs
    assert lp.read_relation(io.StringIO('[["x","y"],["a","b"]]'), header=True) == {("a", "b")}


def test_a_sheet_with_two_currencies_in_a_column_is_pointed_out(answer, caplog):
    book = openpyxl.Workbook()
    for row in (["n", "p"], ["a", 900], ["b", 20]):
        book.active.append(row)
    book.active["B2"].number_format, book.active["B3"].number_format = "[$¥-411]0", '"$"0'
    book.save("t.xlsx")
    answer("t.xlsx", None, "low(p)")
    assert "column B shows amounts in ¥ and $" in caplog.text


def test_no_hint_names_columns_that_do_not_show_their_direction(answer):
    assert answer("a.csv", "model_a,model_b,winner\nant,bee,model_b\n") != "ant>bee"
    assert answer("a.csv", "x,y,z\na,b,c\n") == ["--columns BETTER,WORSE"]


@pytest.mark.parametrize("cells", ["512MB\nb,8GB", "5%\nb,0.5", "$5\nb,€5", "900K\nb,1.5M"])
def test_mixed_units_are_refused(answer, cells):
    assert "in one unit" in answer("t.csv", f"n,p\na,{cells}\n", "high(p)")


@pytest.mark.parametrize("name", ["Citroën", "Ação", "ÖL für 5 €", "“Café” d\u2019été", "Škoda m²"])
def test_windows_1252_is_read_with_a_notice(answer, caplog, name):
    assert answer("a.csv", f"better;worse\r\n{name};Fiat\r\n".encode("cp1252")) == f"{name}>Fiat"
    assert "read as Windows-1252" in caplog.text


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Лада", "cp1251"),
        ("чай", "cp1251"),
        ("Łódź", "cp1250"),
        ("トヨタ", "shift-jis"),
        ("丰田", "gbk"),
        ("Citroën", "mac-roman"),
        ("Citroën", "cp850"),
    ],
)
def test_text_that_is_not_western_asks(answer, name, encoding):
    assert answer("a.csv", f"better;worse\n{name};x\n".encode(encoding)) == ["--encoding NAME"]
    assert answer("a.csv", None, options=f"--encoding {encoding}") == f"{name}>x"


def test_utf_8_with_one_bad_byte_is_not_windows_1252(answer):
    assert answer("a.csv", "better,worse\ncafé,b\nc,".encode() + b"\xe9") == ["--encoding NAME"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("better,worse\ntea,cafe\u0301\ncaf\xe9,cola\n", [r"'cafe\u0301'", r"'caf\xe9'"]),
        ("a > b\xa0 c\nb c > d\n", [r"'b\xa0 c'", "'b c'"]),
        ('[["a", "b "], ["b", "c"]]', ["'b '", "'b'"]),
        ("Ann: tea > coffee\ncoffee > cola\n", ["'Ann:'", "--labels yes"]),
        ("better,worse\n", ["no pairs"]),
        ("prompt,chosen,rejected\nq,yes,no\nr,no,yes\n", ["'prompt'"]),
        ('[{"prompt":1,"chosen":1,"rejected":2},{"prompt":2,"chosen":2,"rejected":1}]', ["prompt"]),
    ],
)
def test_what_may_surprise_is_pointed_out(answer, caplog, content, words):
    answer("file", content)
    assert all(word in caplog.text for word in words)


def test_unused_columns_are_written_again_as_they_were(logicpref):
    rows = '[{"p": 1, "tags": ["x", {"y": 1.10}]}, {"p": 1, "tags": null}]'
    out = logicpref("winnow t.json --prefer low(p) --format json", {"t.json": rows}).out
    assert json.loads(out) == json.loads(rows) and "1.10" in out


def test_a_repeated_name_picks_neither_column(answer):
    assert "p_1, p_2" in answer("t.csv", "n,p,p\na,1,2\nb,2,1\n", "low(p)")
    assert answer("t.csv", None, "low(p_2)") == "b"


@pytest.mark.parametrize("kind", ["GraphML", "GML", "GEXF", "Pajek"])
def test_a_graph_format_is_named_with_a_way_in_that_works(answer, kind):
    getattr(networkx, f"write_{kind.lower()}")(networkx.DiGraph([("a", "b")]), "graph")
    message = answer("graph", None)
    assert kind in message
    eval(message[message.index("lp.") :].rstrip(".\n"), globals(), {"path": "graph"})
    assert answer("pairs.csv", None) == "a>b"


def test_dot_and_wmd_are_named(answer):
    assert "Graphviz DOT" in answer("a.gv", "// mine\ndigraph G {\n  a -> b\n}\n")
    hints = answer("a.wmd", "# TITLE: Kidneys, few\n# DATA TYPE: wmd\n1,2,1.0\n2,3,1.0\n")
    assert answer("a.wmd", None, options=" ".join(hints)) == "1>2 2>3"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "prefer", "right"),
    [
        ("shared_string.xlsx", None, "tile_x0041_y0002>b"),
        ("no_default_style.xlsx", "low(price)", "b"),
        ("strict.xlsx", "low(price)", "b"),
        ("float_noise.xlsx", "prior(low(cost), high(stars))", "a"),
        ("total_unlabelled.xlsx", "high(sales)", ["--footer 1", "--footer 0"]),
    ],
)
def test_workbooks_that_other_programs_saved(answer, shared, name, prefer, right):
    shutil.copy(shared / "cases" / "saved" / name, name)
    assert answer(name, None, prefer) == right


def test_clean_public_files_raise_no_question_and_no_notice(shared, caplog):
    data = shared / "data"
    for path in data.glob("*.csv"):
        table = lp.read_table(path)
        for column in table.columns:
            if re.fullmatch(r"[0-9.]+", table[:1].texts(column)[0]) and "wordnet" not in path.name:
                assert len(table.numbers(column).values) == len(table)
    for path in (*data.glob("*wordnet*.csv"), *data.glob("preflib/*")):
        assert lp.read_relation(path, voter=1 if path.suffix != ".csv" else None)
    assert caplog.text == ""
