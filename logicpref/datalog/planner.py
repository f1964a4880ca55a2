"""Compiles a program to a plan, once for each choice of inputs and wanted predicates.

The passes: strongly connected components; negation within one, as an alternating fixpoint;
positive recursion, semi-naive; each rule, by variable elimination; a plain closure, by doubling
or by graph kernels.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace

from logicpref.datalog.components import (
    RuleMap,
    by_head,
    components,
    negated_within,
    with_undecidable,
)
from logicpref.datalog.elimination import rule_expression
from logicpref.datalog.kernels import with_kernels
from logicpref.datalog.plan import (
    Alternation,
    Definition,
    Expression,
    LeastFixpoint,
    Plan,
    Step,
    apply,
    assumed,
    given,
    new,
    read,
)
from logicpref.datalog.program import Clause, NotPortableError, Program


def is_portable(program: Program) -> bool:
    """Whether every engine can run the program."""
    if "portable" not in program.cache:
        try:
            program.cache["portable"] = portable_rules(program) is not None
        except NotPortableError:
            program.cache["portable"] = False
    return bool(program.cache["portable"])


def portable_rules(program: Program) -> RuleMap:
    """The rules of each predicate. Raises NotPortableError with the file, line and construct."""
    if "rules" not in program.cache:
        clauses = list(program.clauses())
        for clause in clauses:
            rule_expression(clause)
        program.cache["rules"] = by_head(clauses)
    rules: RuleMap = program.cache["rules"]
    return rules


def plan_for(
    program: Program, inputs: Iterable[str], wanted: Iterable[str], kernels: bool = False
) -> Plan:
    inputs, wanted = tuple(inputs), tuple(wanted)
    key = inputs, wanted, kernels
    if key not in program.cache:
        program.require_inputs(inputs)
        for name in wanted:
            program.arity(name)
        steps = tuple(steps_for(portable_rules(program), inputs, wanted))
        program.cache[key] = Plan(tuple(with_kernels(steps, wanted)) if kernels else steps)
    plan: Plan = program.cache[key]
    return plan


def steps_for(rules: RuleMap, inputs: Collection[str], wanted: Iterable[str]) -> Iterator[Step]:
    for group in components(rules, with_undecidable(rules, wanted)):
        negated = negated_within(group, rules)
        # Under an assumption the group is a positive program, and may fall into smaller groups.
        positive = {
            name: [_rename(clause, negated, assumed, positive=False) for clause in rules[name]]
            for name in group
        }
        steps = tuple(_solve(part, positive, inputs) for part in components(positive, group))
        yield Alternation(tuple(negated), steps) if negated else steps[0]


def _rename(
    clause: Clause, names: Collection[str], renamed: Callable[[str], str], *, positive: bool
) -> Clause:
    body = tuple(
        literal._replace(predicate=renamed(literal.predicate))
        if literal.predicate in names and literal.positive == positive
        else literal
        for literal in clause.body
    )
    return replace(clause, body=body)


def _solve(group: list[str], rules: RuleMap, inputs: Collection[str]) -> Definition | LeastFixpoint:
    seeds, rounds = [], []
    for name in group:
        seed = [read(given(name))] if name in inputs else []
        recursive = []
        for clause in rules[name]:
            uses = sum(literal.predicate in group for literal in clause.body)
            if uses == 0:
                seed.append(rule_expression(clause))
            else:
                # Semi-naive: a rule with one recursive literal need only see what is new.
                seen = _rename(clause, group, new, positive=True) if uses == 1 else clause
                recursive.append(rule_expression(seen))
        seeds.append(Definition(name, tuple(seed)))
        rounds.append(Definition(name, _doubled(name, seed, recursive)))
    if not any(each.alternatives for each in rounds):
        return seeds[0]
    return LeastFixpoint(tuple(seeds), tuple(rounds))


def _doubled(name: str, seed: list[Expression], rounds: list[Expression]) -> tuple[Expression, ...]:
    """Paths that grow by one step a round can as well double: log n rounds in place of n."""
    if len(seed) == len(rounds) == 1:
        step, last = seed[0], read(new(name))
        if rounds[0] in (apply("compose", step, last), apply("compose", last, step)):
            return (apply("compose", read(name), read(name)),)
    return tuple(rounds)
