"""Rankings typed one to a line."""

import io

import pytest

import logicpref as lp


def read(text, **options):
    return lp.read_relation(io.StringIO(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        "green tea > C# > cola",
        "green tea>C#>cola\r\n",
        "green tea\t>\tC#\t>\tcola\t",
        "cola < C# < green tea",
        "green tea ≻ C# ≻ cola",
        "green tea -> C# → cola",
        '"green tea" > “C#” > "col\\u0061"',
        "# Drinks, best first: a > b\n\n- green tea > C# > cola  # mine, today\n",
        "green tea > {C#, cola}\nC# > cola",
    ],
)
def test_each_item_is_better_than_all_that_follow(text):
    assert set(read(text)) == {("green tea", "C#"), ("C#", "cola"), ("green tea", "cola")}


def test_a_file_named_csv_may_hold_rankings(saved):
    assert set(lp.read_relation(saved("tea > cola\n"))) == {("tea", "cola")}


def test_the_origin_knows_the_line_of_a_ranking():
    origin = read("a > b\n\nb > c > d\na > b")._origin
    assert [origin.line(("a", "b")), origin.line(("b", "d"))] == [1, 3]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a > b, c > d", "no ranking"),
        ("x>1\ty>2", "format='csv'"),
        ("a >= b", "no ranking"),
        ("a >> b", "no ranking"),
        ("a > b = c", "no ranking"),
        ("a >", "no ranking"),
        ('"a > b', "no ranking"),
        ("Drinks", "put '# ' before"),
        ("a > b < c", "mixes"),
        ("#1 > #2", "comment or a ranking"),
        ("1. a > b", "numbered list"),
        ('"a\\q" > b', "unknown escape"),
    ],
)
def test_a_doubtful_line_is_refused(line, message):
    with pytest.raises(lp.FileError, match=f"line 2 .*{message}"):
        read(f"x > y\n{line}\n")
