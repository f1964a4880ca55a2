"""Evaluates clauses on pyDatalog, around its traps, in whichever process this is called.

pyDatalog does every join and negation, but is never handed a recursive program: it can answer
wrongly on a cycle through negation, and loops for ever even on `p(A, C) <= p(A, B) & p(C, B)`.
So it applies the rules once, and is asked again until they give nothing new.
"""

import itertools
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from pyDatalog import pyDatalog

from logicpref.datalog.components import RuleMap, components, negated_within, with_undecidable
from logicpref.datalog.elimination import without_equalities
from logicpref.datalog.program import EQUALS, Clause, Literal

Rows = set[tuple[int, ...]]
Model = dict[str, Rows]

# pyDatalog parses with Python's ast module, which in 3.11 fails if two threads are in it at once.
_ONE_AT_A_TIME = threading.Lock()


class Undecided(NamedTuple):
    predicate: str
    row: tuple[int, ...]


def solve(rules: RuleMap, facts: Model, wanted: Sequence[str]) -> Iterator[Model | Undecided]:
    """Yields once: the well-founded model of the wanted predicates, or a row left open."""
    # pyDatalog keeps its state per thread, so a new thread leaves the caller's alone.
    with _ONE_AT_A_TIME, ThreadPoolExecutor(1) as own_thread:
        model = own_thread.submit(_well_founded, rules, dict(facts), wanted).result()
    yield model


def _well_founded(rules: RuleMap, model: Model, wanted: Sequence[str]) -> Model | Undecided:
    for group in components(rules, with_undecidable(rules, wanted)):
        clauses = [clause for name in group for clause in rules[name]]
        negated = negated_within(group, rules)
        earlier: Model = {}
        assumption: Model = {name: set() for name in negated}
        while True:
            derived = _least_model(clauses, model, model | assumption)
            following = {name: derived[name] for name in negated}
            if following == assumption:
                break
            if following == earlier:
                name = next(name for name in negated if following[name] != assumption[name])
                return Undecided(name, min(following[name] ^ assumption[name]))
            earlier, assumption = assumption, following
        model |= derived
    return {name: model[name] for name in wanted}


def _least_model(clauses: Sequence[Clause], facts: Model, negated_facts: Model) -> Model:
    """The heads' rows, with each negated literal looked up in `negated_facts`."""
    pyDatalog.clear()
    # The name in pyDatalog of a predicate's chosen columns, as positive or negated literals see it.
    tables: dict[tuple[str, tuple[int, ...], bool], str] = {}
    heads = {clause.head.predicate: len(clause.head.variables) for clause in clauses}
    outputs = {name: f"logicpref_out_{number}" for number, name in enumerate(heads)}

    def test(literal: Literal, names: Mapping[str, str]) -> str:
        # An anonymous variable under `not` is projected away: pyDatalog wants negation ground.
        columns = tuple(at for at, name in enumerate(literal.variables) if name in names)
        arguments = [names[literal.variables[at]] for at in columns] or ["0"]
        if literal.predicate == EQUALS:
            return f"({' != '.join(arguments)})"
        key = literal.predicate, columns, literal.positive
        if key not in tables:
            tables[key] = f"logicpref_in_{len(tables)}"
            rows = (facts if literal.positive else negated_facts).get(literal.predicate, ())
            _assert_table(tables[key], rows, columns)
        return f"{'' if literal.positive else '~'}{tables[key]}({', '.join(arguments)})"

    def translated(clause: Clause) -> str:
        head, body = without_equalities(clause)
        positive = _joined_order([each for each in body if each.positive])
        bound = dict.fromkeys(name for each in positive for name in each.variables)
        names = {name: f"V{number}" for number, name in enumerate(bound)}
        # Negations come last: before its variables are bound, a negated literal silently fails.
        tests = [test(each, names) for each in positive + [x for x in body if not x.positive]]
        arguments = ", ".join(names[name] for name in head.variables)
        return f"{outputs[head.predicate]}({arguments}) <= {' & '.join(tests)}"

    pyDatalog.load("\n".join(map(translated, clauses)))
    derived = {name: set(facts.get(name, ())) for name in heads}
    is_growing = True
    while is_growing:
        is_growing = False
        for name, arity in heads.items():
            added = _ask(f"{outputs[name]}({', '.join('AB'[:arity])})") - derived[name]
            derived[name] |= added
            if added and (table := tables.get((name, tuple(range(arity)), True))):
                _assert_table(table, added, tuple(range(arity)))
                is_growing = True
    return derived


def _assert_table(table: str, rows: Iterable[tuple[int, ...]], columns: tuple[int, ...]) -> None:
    # A predicate that never had a fact is an error in pyDatalog, not an empty table.
    placeholder = (-1,) * max(1, len(columns))
    pyDatalog.assert_fact(table, *placeholder)
    pyDatalog.retract_fact(table, *placeholder)
    for row in {tuple(row[at] for at in columns) or (0,) for row in rows}:
        pyDatalog.assert_fact(table, *row)


def _joined_order(literals: list[Literal]) -> list[Literal]:
    """pyDatalog joins from left to right, so each literal should share a variable with the past."""
    ordered: list[Literal] = []
    while literals:
        bound = set(itertools.chain.from_iterable(each.variables for each in ordered))
        ordered.append(max(literals, key=lambda each: len(bound.intersection(each.variables))))
        literals.remove(ordered[-1])
    return ordered


def _ask(query: str) -> Rows:
    answer = pyDatalog.ask(query)
    return set(map(tuple, answer.answers)) if answer else set()
