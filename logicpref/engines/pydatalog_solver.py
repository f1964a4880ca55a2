"""Evaluates clauses on pyDatalog, around its traps, in whichever process this is called.

pyDatalog does every join and every positive recursion. It is handed one group of predicates at a
time, and never a cycle through negation, on which it can hang or answer wrongly.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from pyDatalog import pyDatalog

from logicpref.compiler.components import components, negated_within
from logicpref.compiler.elimination import without_equalities
from logicpref.compiler.program import EQUALS, Clause, Literal

Rows = set[tuple[int, ...]]
Model = dict[str, Rows]
RuleMap = Mapping[str, Sequence[Clause]]


class Undecided(NamedTuple):
    predicate: str
    row: tuple[int, ...]


def solve(rules: RuleMap, facts: Model, wanted: Sequence[str]) -> Iterator[Model | Undecided]:
    """Yields once: the well-founded model of the wanted predicates, or a row that it leaves open."""
    # pyDatalog keeps its state per thread, so a new thread leaves the caller's alone.
    with ThreadPoolExecutor(1) as own_thread:
        yield own_thread.submit(_well_founded, rules, dict(facts), wanted).result()


def _well_founded(rules: RuleMap, model: Model, wanted: Sequence[str]) -> Model | Undecided:
    for group in components(rules, wanted):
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
    tables: dict[tuple[str, tuple[int, ...], bool], str] = {}

    def atom(literal: Literal, names: Mapping[str, str]) -> str:
        # An anonymous variable under `not` is projected away: pyDatalog wants negation ground.
        columns = tuple(at for at, name in enumerate(literal.variables) if name in names)
        key = literal.predicate, columns, literal.positive
        if key not in tables:
            tables[key] = f"logicpref_{len(tables)}"
            rows = (facts if literal.positive else negated_facts).get(literal.predicate, ())
            _assert_table(tables[key], rows, columns)
        arguments = [names[literal.variables[at]] for at in columns] or ["0"]
        return f"{tables[key]}({', '.join(arguments)})"

    queries: dict[str, str] = {}
    lines = []
    for clause in clauses:
        head, body = without_equalities(clause)
        positive = _joined_order([each for each in body if each.positive])
        bound = dict.fromkeys(name for each in positive for name in each.variables)
        names = {name: f"V{number}" for number, name in enumerate(bound)}
        # Tests come last: before its variables are bound, a negated literal silently fails.
        parts = [atom(each, names) for each in positive] + [
            f"({' != '.join(names[name] for name in each.variables)})"
            if each.predicate == EQUALS
            else f"~{atom(each, names)}"
            for each in body
            if not each.positive
        ]
        lines.append(f"{atom(head, names)} <= {' & '.join(parts)}")
        columns = ("A", "B")[: len(head.variables)]
        queries[head.predicate] = atom(Literal(head.predicate, columns), {"A": "A", "B": "B"})
    pyDatalog.load("\n".join(lines))
    return {name: _ask(query) for name, query in queries.items()}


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
