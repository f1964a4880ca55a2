"""Seeded requests of the kind that people write, on which prefix and suffix often fail."""

import logicpref as lp

CONSTANTS = {
    "price": [10000, 15000, 8000],
    "year": [2010, 2015, 2005],
    "miles": [50000, 90000, 20000],
    "color": ["'red'", "'blue'", "'green'"],
    "make": ["'VW'", "'Kia'", "'Ford'"],
}
TEXTS = ("color", "make")
NUMBERS = [values for name, values in CONSTANTS.items() if name not in TEXTS]


def preference(rng, names, constants):
    if len(names) > 1:
        cut = rng.randrange(1, len(names))
        parts = (preference(rng, part, constants) for part in (names[:cut], names[cut:]))
        return f"{rng.choice(['pareto', 'prior'])}({', '.join(parts)})"
    [name] = names
    values = CONSTANTS[name][:constants]
    if name in TEXTS:
        return f"ranked({name}, {', '.join(values[: rng.randint(1, constants)])})"
    if rng.random() < 0.15:
        return f"first({name} < {rng.choice(values)})"
    return f"{rng.choice(['low', 'high'])}({name})"


def comparison(rng, name, constants):
    operator = rng.choice(["=", "=", "!="] if name in TEXTS else ["<", ">", "=", "<=", ">=", "!="])
    if rng.random() < 0.7:
        return f"x.{name} {operator} y.{name}"
    return f"{rng.choice('xy')}.{name} {operator} {rng.choice(CONSTANTS[name][:constants])}"


def condition(rng, names, constants):
    def case(count):
        return " and ".join(comparison(rng, rng.choice(names), constants) for _ in range(count))

    return " or ".join(case(rng.randint(1, 3)) for _ in range(rng.choice([1, 1, 2, 3])))


def request(rng, attributes, constants):
    """Preferences, pairs of them to drop, and pairs to protect that do not conflict."""
    names = rng.sample(sorted(CONSTANTS), attributes)
    prefs = lp.Formula(preference(rng, names[: rng.randint(1, attributes)], constants))
    drop = prefs & condition(rng, names, constants)
    protect = (prefs & condition(rng, names, constants)) - drop
    if rng.random() < 0.5 or protect.closure() & drop:
        protect = lp.Formula("false")
    return prefs, drop, protect
