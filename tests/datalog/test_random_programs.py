"""Randomly generated portable programs mean the same on every engine as on clingo."""

import random

import clingo
import pytest

import logicpref as lp
from logicpref.backends.finite.relation import FiniteBackend
from logicpref.datalog.loader import Rules
from logicpref.datalog.planner import is_portable

ARITY = {"pref": 2, "drop": 2, "p": 2, "q": 2, "r": 2, "s": 1, "t": 1}


def random_rule(rng, head, usable, negatable):
    names = "ABCDE"[: rng.choice([2, 3, 3, 4, 5])]

    def atom(predicate, choices):
        repeats = rng.random() < 0.1 or len(choices) < 2
        pick = rng.choices(choices, k=2) if repeats else rng.sample(choices, 2)
        return f"{predicate}({', '.join(pick[: ARITY[predicate]])})"

    body = [atom(rng.choice(usable), names + "_") for _ in range(rng.randint(1, 3))]
    body.append(atom(rng.choice(["pref", "drop"]), names))
    bound = "".join(name for name in names if name in "".join(body))
    if rng.random() < 0.1:
        body.append(f"F = {rng.choice(bound)}")
        bound += "F"
    body += [f"not {atom(rng.choice(negatable), bound + '_')}" for _ in range(rng.randint(0, 2))]
    if rng.random() < 0.3:
        test = f"{rng.choice(bound)} {rng.choice(['=', '!=', '!='])} {rng.choice(bound)}"
        body.append(rng.choice(["", "", "not "]) + test)
    rng.shuffle(body)
    return f"{atom(head, bound)} :- {', '.join(body)}."


def random_program(rng):
    heads = rng.sample(["p", "q", "r", "s", "t"], rng.randint(1, 4))
    is_stratified = rng.random() < 0.5
    rules = []
    for at, head in enumerate(heads):
        usable = ["pref", "drop", *(heads[: at + 1] if is_stratified else heads)]
        negatable = usable[:-1] if is_stratified else usable
        # One rule that waits for no other, so that recursion has something to start from.
        rules.append(random_rule(rng, head, ["pref", "pref", "drop"], negatable))
        rules += [random_rule(rng, head, usable, negatable) for _ in range(rng.randint(0, 2))]
    if not is_stratified and rng.random() < 0.3:
        rules.append(random_rule(rng, "drop", usable, usable))
    return "\n".join(rules), heads, is_stratified


def clingo_models(text, facts, heads):
    control = clingo.Control(["0", "--warn=none"])
    control.add(text + "".join(f"{n}({a},{b})." for n, pairs in facts.items() for a, b in pairs))
    control.ground()
    models = []
    with control.solve(yield_=True) as found:
        for model in found:
            models.append({name: set() for name in heads})
            for atom in model.symbols(atoms=True):
                if atom.name in heads:
                    models[-1][atom.name].add((atom.arguments[0].number, atom.arguments[-1].number))
            if len(models) == 2:
                break
    return models


@pytest.mark.parametrize(
    ("engine", "count"),
    [
        ("matrix", 80),
        *(
            pytest.param(*more, marks=pytest.mark.slow)
            for more in [("matrix", 250), ("pydatalog", 50), ("sql", 20)]
        ),
    ],
)
def test_random_programs_give_clingos_answer(engine, count, tmp_path):
    compared = undecided = 0
    for seed in range(count):
        rng = random.Random(seed)
        text, heads, is_stratified = random_program(rng)
        facts = {
            name: lp.Relation((rng.randrange(6), rng.randrange(6)) for _ in range(size))
            for name, size in (("pref", rng.randint(6, 16)), ("drop", rng.randint(0, 10)))
        }
        (tmp_path / "random.lp").write_text(text)
        program = Rules.at(tmp_path / "random.lp").operator("")
        if not is_portable(program):
            continue
        try:
            found = FiniteBackend(engine).run(program, facts, heads)
        except lp.UndecidedError:
            assert not is_stratified, text
            undecided += 1
            continue
        models = clingo_models(text, facts, heads)
        # A rule for `drop` that no head needs may still leave clingo without one answer.
        if len(models) == 1 or "\ndrop" not in text:
            assert models == [found], text
            compared += any(found.values())
    assert compared > count // 2
    assert undecided < count // 4


def test_pydatalog_is_kept_from_the_recursion_that_it_loops_on(tmp_path):
    text = "p(A, B) :- pref(A, B). p(A, C) :- p(A, B), p(C, B)."
    (tmp_path / "loop.lp").write_text(text)
    program = Rules.at(tmp_path / "loop.lp").operator("")
    rng = random.Random(1)
    for _ in range(10):
        facts = {"pref": lp.Relation((rng.randrange(6), rng.randrange(6)) for _ in range(6))}
        assert [FiniteBackend("pydatalog").run(program, facts, "p")] == clingo_models(
            text, facts, "p"
        )
