"""Seeded preferences built from the shorthands, each with its meaning by rPref's definitions.

A case never asks the product what it means. A missing value is worse than every present one in
each part, and two missing values tie.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from tests.queries.definition import is_missing, levels_by_definition


@dataclass(frozen=True)
class Case:
    """`compare(x, y)` is "better", "tied" or None. `reads` are the functions of a row in use."""

    text: str
    compare: Callable
    reads: tuple

    def levels(self, rows, *, by=(), **options):
        """The level of each returned row, by position, for the options of `winnow`."""
        read = [{**row, **{each: each(row) for each in self.reads}} for row in rows]
        if options.get("levels") == "all":
            options["levels"] = len(rows)
        needed = () if options.get("missing") == "worst" else self.reads
        return levels_by_definition(read, self.beats, needed, by=by, **options)

    def beats(self, x, y):
        return self.compare(x, y) == "better"


def cell(name):
    """A function of a row: the exact value of a cell, or None."""

    def read(row):
        value = row[name]
        if is_missing(value):
            return None
        return Fraction(str(value)) if isinstance(value, float) else value

    return read


def scored(text, read, score, missing_score=None):
    """The lower score is better. A missing value comes last, unless it has a score."""

    def key(row):
        value = row[read] if read in row else read(row)
        if value is None:
            return (1, 0) if missing_score is None else (0, missing_score)
        return 0, score(value)

    def compare(x, y):
        return "better" if key(x) < key(y) else "tied" if key(x) == key(y) else None

    return Case(text, compare, (read,))


def pareto(*parts):
    def compare(x, y):
        results = {part.compare(x, y) for part in parts}
        return None if None in results else "better" if "better" in results else "tied"

    return _combined("pareto", compare, parts)


def prior(*parts):
    def compare(x, y):
        return next((r for part in parts if (r := part.compare(x, y)) != "tied"), "tied")

    return _combined("prior", compare, parts)


def _combined(word, compare, parts):
    text = f"{word}({', '.join(part.text for part in parts)})"
    return Case(text, compare, tuple(read for part in parts for read in part.reads))


def on_number(name):
    """Preferences on one numeric column."""
    read = cell(name)
    return [
        scored(f"low({name})", read, lambda v: v),
        scored(f"high({name})", read, lambda v: -v),
        scored(f"first(x.{name} > 1)", read, lambda v: not v > 1, True),
        scored(f"first(x.{name} <= 0.1)", read, lambda v: not v <= Fraction(1, 10), True),
        scored(f"first(x.{name} != 1)", read, lambda v: v == 1, True),
        scored(f"first(x.{name} <= 0 or x.{name} >= 2)", read, lambda v: 0 < v < 2, True),
        scored(f"ranked({name}, 2, 0)", read, lambda v: {2: 0, 0: 1}.get(v, 2), 2),
    ]


def on_text(name):
    """Preferences on a column of the texts p, q and r."""
    read = cell(name)
    return [
        scored(f"first(x.{name} = 'q')", read, lambda v: v != "q", True),
        scored(f"first(x.{name} != 'q')", read, lambda v: v == "q", True),
        scored(f"first(x.{name} != 'absent')", read, lambda v: False, True),
        scored(f"ranked({name}, 'r', 'p')", read, lambda v: {"r": 0, "p": 1}.get(v, 2), 2),
    ]


def computed(function, *names):
    """A function of a row: exact arithmetic on some cells, or None."""

    def read(row):
        values = [cell(name)(row) for name in names]
        try:
            return None if None in values else function(*map(Fraction, values))
        except ZeroDivisionError:
            return None

    return read


def on_expressions(a, b):
    """Preferences on arithmetic with two numeric columns."""
    expressions = {
        f"{a} / {b}": lambda a, b: a / b,
        f"{a} * 0.1 + {b}": lambda a, b: a / 10 + b,
        f"({a} - {b}) * {b}": lambda a, b: (a - b) * b,
        f"floor(({a} - 1) / 0.3) - {b}": lambda a, b: (a - 1) // Fraction(3, 10) - b,
        f"max({a}, {b} * 10, 1)": lambda a, b: max(a, b * 10, 1),
        f"min(1 / {a}, abs({b} - 0.2))": lambda a, b: min(1 / a, abs(b - Fraction(1, 5))),
    }
    cases = []
    for text, function in expressions.items():
        read = computed(function, a, b)
        cases += [
            scored(f"low({text})", read, lambda v: v),
            scored(f"reverse(low({text}))", read, lambda v: -v),
            scored(f"around({text}, 0.3)", read, lambda v: abs(v - Fraction(3, 10))),
            scored(f"reverse(around({text}, 1))", read, lambda v: -abs(v - 1)),
            scored(f"between({text}, 1, 2)", read, lambda v: max(1 - v, 0, v - 2)),
            scored(f"first({text} >= 0.2)", read, lambda v: v < Fraction(1, 5), True),
            scored(f"ranked({text}, {{0, 2}}, 1)", read, lambda v: {0: 0, 2: 0, 1: 1}.get(v, 2), 2),
        ]
    return cases


def random_case(random, choices=None):
    """Up to three parts, nested at random: each from another of the lists in `choices`.

    The default suits `generate.random_rows`.
    """
    choices = choices or [*map(on_number, "abc"), on_text("t")]
    parts = [random.choice(each) for each in random.sample(choices, min(3, len(choices)))]
    del parts[random.randint(1, 3) :]
    while len(parts) > 1:
        count = random.randint(2, len(parts))
        parts[:count] = [random.choice([pareto, prior])(*parts[:count])]
        random.shuffle(parts)
    return parts[0]


def random_options(random):
    """Options for `winnow` and `Case.levels`."""
    top = random.choice([None, None, None, 3])
    return {
        "by": random.choice([(), (), ("g",)]),
        "levels": random.choice([None, 2, "all", "all"]),
        "top": top,
        "ties": top is None or random.random() < 0.5,
        "missing": random.choice(["worst", "worst", "drop", "incomparable"]),
    }
