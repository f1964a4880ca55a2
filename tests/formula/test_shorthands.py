"""Shorthands mean what rPref defines, however they nest."""

from random import Random

import pytest

from logicpref import Formula
from tests.formula import generate

BETTER, TIED, NEITHER = "better", "tied", "neither"

# A base preference is a score, of which less is better.
SCORES = {
    "low(a)": lambda row: row["a"],
    "high(a)": lambda row: -row["a"],
    "high(b)": lambda row: -row["b"],
    "first(0 < b <= 1.5 or m = 'r')": lambda row: not (0 < row["b"] <= 1.5 or row["m"] == "r"),
    "ranked(m, 'q')": lambda row: row["m"] != "q",
    "ranked(m, 'q', 'p')": lambda row: {"q": 0, "p": 1}.get(row["m"], 2),
    "ranked(a, 1, 3, 0, 2, -1)": lambda row: {1: 0, 3: 1, 0: 2, 2: 3, -1: 4}.get(row["a"], 5),
}


def preference(random, depth):
    """A shorthand, and a function that compares two rows by its definition."""
    if depth == 0:
        text, score = random.choice(list(SCORES.items()))
        return (
            text,
            lambda x, y: (
                BETTER if score(x) < score(y) else TIED if score(x) == score(y) else NEITHER
            ),
        )
    name = random.choice(["pareto", "prior"])
    parts = [preference(random, random.randrange(depth)) for _ in range(random.randint(1, 4))]

    def compare(x, y):
        untied = [outcome for _, part in parts if (outcome := part(x, y)) != TIED]
        if not untied:
            return TIED
        return NEITHER if name == "pareto" and NEITHER in untied else untied[0]

    return f"{name}({', '.join(text for text, _ in parts)})", compare


@pytest.mark.parametrize("seed", range(40))
def test_nested_shorthands_follow_their_definitions(seed):
    random = Random(seed)
    text, compare = preference(random, seed % 4)
    formula = Formula(text)
    for _ in range(150):
        x, other = random.choices(generate.ROWS, k=2)
        y = {name: random.choice([x, other])[name] for name in x}  # many ties
        assert formula(x, y) == (compare(x, y) == BETTER), (text, x, y)


def test_nesting_does_not_double_the_size():
    text = "low(a0)"
    for level in range(1, 40):
        text = f"{'pareto' if level % 2 else 'prior'}({text}, low(a{level}))"
    formula = Formula(text)
    assert formula._tree.size < 40**2
    assert formula.implies("x.a0 <= y.a0")
