"""Seeded random formulas over two numbers, `a` and `b`, and a text, `m`."""

import itertools
from fractions import Fraction

ATTRIBUTES = ("a", "b", "m")
NUMBERS = ("0", "1", "1.5", "3")
TEXTS = ("'p'", "'q'")
SIGNS = ("=", "!=", "<", "<=", ">", ">=")

# Two values in every interval that the constants leave, so every type of pair occurs.
VALUES = [Fraction(n, 8) for n in (-16, -8, 0, 2, 4, 8, 9, 10, 12, 16, 20, 24, 32, 40)]
ROWS = [
    dict(zip(ATTRIBUTES, row, strict=True)) for row in itertools.product(VALUES, VALUES, "pqrs")
]


def bound(random, prefix):
    attribute = random.choice(ATTRIBUTES)
    signs, constants = (SIGNS[:2], TEXTS) if attribute == "m" else (SIGNS, NUMBERS)
    return f"{prefix}{attribute} {random.choice(signs)} {random.choice(constants)}"


def atom(random):
    if random.random() < 0.6:
        return bound(random, random.choice(["x.", "y."]))
    attribute = random.choice(ATTRIBUTES)
    sign = random.choice(SIGNS[:2] if attribute == "m" else SIGNS)
    left, right = random.sample("xy", 2)
    return f"{left}.{attribute} {sign} {right}.{attribute}"


def formula(random, depth=3):
    """Any relation at all."""
    if depth == 0:
        return atom(random)
    parts = [formula(random, random.randrange(depth)) for _ in range(random.randint(2, 3))]
    text = random.choice([" and ", " or "]).join(parts)
    return f"not ({text})" if random.random() < 0.2 else f"({text})"


def cases(random):
    """A sparse relation, whose compositions are seldom everything."""
    conjunctions = (" and ".join(atom(random) for _ in range(random.randint(3, 5))) for _ in "123")
    return " or ".join(conjunctions)


def order(random):
    """A strict partial order."""
    bases = [
        f"{random.choice(['low', 'high'])}(a)",
        f"{random.choice(['low', 'high'])}(b)",
        random.choice(["ranked(m, 'p', 'q')", f"first({bound(random, '')})"]),
    ]
    text, *others = random.sample(bases, random.randint(1, 3))
    for other in others:
        text = f"{random.choice(['pareto', 'prior'])}({other}, {text})"
    return f"{text} and x.m = y.m" if random.random() < 0.2 else text


def selection(random):
    """A condition that picks pairs to drop or protect. Its ends are often single points."""
    choices = []
    for _ in range(random.randint(1, 3)):
        ends = [f"y.{name} = {random.choice(NUMBERS)}" for name in "ab" if random.random() < 0.85]
        choices.append(" and ".join([*ends, bound(random, "x."), atom(random)]))
    return " or ".join(choices)
