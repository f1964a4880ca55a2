"""Random programs with names, terms, arithmetic and background give plain clingo's answer sets."""

import random

import clingo
import pytest

import logicpref as lp
from logicpref.backends.finite.relation import FiniteBackend
from logicpref.datalog.loader import Rules
from logicpref.datalog.planner import is_portable
from logicpref.files.background import background_of

# Each symbol with a Python value that stands for it.
ITEMS = {
    "tea": "tea",
    '"Café au lait"': "Café au lait",
    '"7"': "7",
    "7": 7,
    "-2": -2,
    "30": 30,
    "(vw,2007)": ("vw", 2007),
    "car(kia,3)": clingo.parse_term("car(kia,3)"),
}
OTHERS = {"acme": "acme", '"Big Co"': "Big Co", "1": 1, "7": 7}
VALUES = ITEMS | OTHERS
PORTABLE_TESTS = [
    "A != {item}",
    "B = {item}",
    "not pref({item}, B)",
    "drop(A, {item})",
    "vegan(A)",
    "not vegan(B)",
    "brand(A, C), brand(B, C)",
    "brand(A, {other})",
    "not brand(B, {other})",
    "brand(A, C), C != k",
    "not brand(A, _)",
    "own(B)",
    "not own(A)",
    "pref(B, D), not drop(D, A)",
    "not vegan({item})",
]
OTHER_TESTS = [
    "A < B",
    "A > 5",
    "B = A + 23",
    "A = (_, Y), Y > 2000",
    "B = car(_, _)",
    "sells(C, A, P), P * 2 > n",
    "#count {{ D : pref(A, D) }} > 1",
    "#sum {{ P, C : sells(C, B, P) }} < n",
    "#count {{ D : pref(A, D); D : vegan(D) }} = 3",
    "A = #max {{ D : pref(D, _) }}",
    "pref(A, D) : vegan(D)",
]


def random_case(rng, tests):
    def rows(count, *columns):
        return sorted({tuple(rng.choice(list(each)) for each in columns) for _ in range(count)})

    def body():
        item, other = rng.choice(list(ITEMS)), rng.choice(list(OTHERS))
        chosen = rng.sample(tests, rng.randint(0, 2))
        return ", ".join(["pref(A, B)", *(each.format(item=item, other=other) for each in chosen)])

    rules = ["#const k = acme. #const n = 4.", f"own({rng.choice(list(ITEMS))})."] * 1
    rules += [f"p(A, B) :- {body()}." for _ in range(2)]
    rules += [f"removed(A, B) :- {body()}, not p(B, A).", "removed(A, C) :- p(A, B), p(B, C)."]
    if tests is PORTABLE_TESTS:
        rules.append(f"removed(A, {rng.choice(list(ITEMS))}) :- {body()}.")
    elif rng.random() < 0.5:
        rules.append("{ removed(A, B) : drop(A, B) } 1.")
        rules += ["#maximize { P, A : removed(A, _), sells(_, A, P) }."] * (rng.random() < 0.5)
    facts = {
        "pref": rows(20, ITEMS, ITEMS) + [(each, each) for each in ITEMS],
        "drop": rows(3, ITEMS, ITEMS),
        "vegan": rows(4, VALUES),
        "brand": rows(8, ITEMS, OTHERS),
        "sells": rows(5, OTHERS, ITEMS, ["1", "7", "30"]),
    }
    return "\n".join(rules), facts, rng.choice([{}, {"k": '"Big Co"', "n": "30"}])


def by_clingo(text, facts, constants):
    options = [f"-c{name}={symbol}" for name, symbol in constants.items()]
    control = clingo.Control(["0", "--warn=none", "--opt-mode=optN", *options])
    control.add(text + "".join(f"{n}({','.join(x)})." for n, rows in facts.items() for x in rows))
    control.ground()
    with control.solve(yield_=True) as models:
        return {
            frozenset(
                tuple(VALUES[str(each)] for each in atom.arguments)
                for atom in model.symbols(atoms=True)
                if atom.name == "removed"
            )
            for model in models
            if model.optimality_proven or not model.cost
        }


def in_python(facts, constants):
    values = {n: [tuple(map(VALUES.get, row)) for row in rows] for n, rows in facts.items()}
    return values, {name: VALUES[symbol] for name, symbol in constants.items()}


def as_operator(text, facts, constants):
    values, constants = in_python(facts, constants)
    relations = {name: lp.Relation(values.pop(name)) for name in ("pref", "drop")}
    return Rules.at(text).given(background_of(values, constants)).operator(""), relations


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr("logicpref.datalog.solving._quick_facts", lambda _: 1000)


@pytest.mark.parametrize(
    ("engine", "count"), [("clingo", 40), ("matrix", 80), ("pydatalog", 12), ("sql", 8)]
)
def test_portable_programs_on_every_engine(engine, count):
    for seed in range(count):
        case = random_case(random.Random(seed), PORTABLE_TESTS)
        program, relations = as_operator(*case)
        assert is_portable(program)
        found = FiniteBackend(engine).run(program, relations, ["removed"])["removed"]
        assert {frozenset(found)} == by_clingo(*case), case[0]


@pytest.mark.slow
def test_any_program_as_an_operator_and_through_run(in_this_process):
    several = 0
    for seed in range(100):
        text, facts, constants = case = random_case(
            random.Random(seed), OTHER_TESTS + PORTABLE_TESTS[4:7]
        )
        if seed % 2:  # no item is named, so all may be numbered
            text = "\n".join(line for line in text.split("\n") if not line.startswith("own"))
        expected = by_clingo(text, *case[1:])
        program, relations = as_operator(text, facts, constants)
        found = FiniteBackend().search(program, relations, ["0"], None, lists_optima=True)
        assert set(map(frozenset, found)) == expected, text
        values, constants = in_python(facts, constants)
        answers = lp.run(text, facts=values, constants=constants)
        assert {frozenset(each["removed"]) for each in answers} == expected, text
        several += len(expected) > 1
    assert several > 10
