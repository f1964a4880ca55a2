"""`run`: any rule file on any facts, as plain clingo runs it, in the user's own values."""

import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from functools import cached_property
from typing import Any

from logicpref.datalog.encoding import Encoding, resolved
from logicpref.datalog.loader import RuleChoice
from logicpref.datalog.parser import symbol_of
from logicpref.datalog.program import Program
from logicpref.datalog.solver import Spelled, spelled_models
from logicpref.datalog.solving import count_facts, job_for, solve
from logicpref.datalog.terms import Term, atom_text, is_name, parts_of
from logicpref.deadline import current_deadline, time_limited
from logicpref.errors import LogicPrefError, RuleError, suggestion, warn
from logicpref.operators.methods import using
from logicpref.workbench.why.derive import Explainer
from logicpref.workbench.why.tree import Derivation


def run(
    rules: RuleChoice,
    *,
    facts: object = None,
    constants: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
) -> Generator["Answer", None, None]:
    """The answer sets of any rules, lazily; with #minimize, only the optimal ones.

    rules: a file, the name of a shipped one, the rules as text, or a list of those.
    facts: a mapping from predicates to their facts, the path of a .lp file or of a table, or a list
        of those. They reach the rules as they are: nothing is validated or closed.
    constants: values for #const.
    time_limit: seconds from this call, after which asking for another raises TimeLimitError.

    >>> answer = next(run("risky(X) :- pref(X, _), not safe(X).",
    ...                   facts={"pref": [("tea", "cola"), ("milk", "cola")], "safe": ["milk"]}))
    >>> answer["risky"]
    {('tea',)}
    """
    with time_limited(time_limit), using(rules, facts, constants) as source:
        if not source.own:
            raise RuleError("Name the rules to run: a file, a shipped one, or their text.")
        program = source.program()
        for message in program.missing_inputs(()):
            warn(message)
        if asked := re.search(r"--enum-mode=\w+", program.files[0].source.written):
            message = "%s asks for the option %s, which run does not pass to clingo."
            warn(message, program.name, asked[0])
        count, encoding = count_facts(program, 0), Encoding(program)
        job = job_for(program, [encoding.code()], ["--models=0"], lists_optima=True)
        has_show = any(file.shown or file.shown_terms for file in program.files)
        models = solve(program, count, current_deadline(), spelled_models, job, has_show)
    return _answers(models, program, encoding)


def _answers(
    models: Generator[Spelled, None, None], program: Program, encoding: Encoding
) -> Generator["Answer", None, None]:
    facts: list[str] = []
    with closing(models):
        for model in models:
            facts = facts or model.facts
            yield Answer(model._replace(facts=facts), program, encoding)


class UnknownPredicateError(LogicPrefError, KeyError):
    __str__ = LogicPrefError.__str__


class Answer(Mapping[str, set[tuple[Any, ...]]]):
    """One answer set, from the names of predicates to their facts, each a tuple of values.

    It lists what the rules #show, and `str()` gives that as facts. Any other predicate can be asked
    for by name, and "name/2" picks one arity. A shown term that is no atom is under "".
    """

    def __init__(self, model: Spelled, program: Program, encoding: Encoding) -> None:
        self._model, self._program, self._encoding = model, program, encoding

    @property
    def cost(self) -> tuple[int, ...]:
        """The sums that #minimize makes least, from the highest priority; else empty."""
        return self._model.cost

    def why(self, predicate: str, *arguments: Any) -> Derivation:
        """How an atom is derived, down to the facts; or, if it does not hold, what fails.

        Give the predicate and the values of its arguments, or the whole atom as text.
        """
        if not arguments and not is_name(str(predicate).removeprefix("-")):
            predicate, symbols = parts_of(symbol_of(str(predicate)))
            arguments = tuple(Term.spelled(resolved(x, self._program.constants)) for x in symbols)
        self._require_known(f"{predicate}/{len(arguments)}")
        return self._explainer.why(self._encoding.atom(predicate, arguments))

    def __getitem__(self, predicate: str) -> set[tuple[Any, ...]]:
        import clingo

        rows, value = self._rows(predicate), self._encoding.value
        found = {tuple(map(value, row)) for row in rows}
        if len(found) < len(rows):
            # To Python, tea and "tea" would be one value.
            found = {
                tuple(clingo.parse_term(x) if '"' in x else value(x) for x in row) for row in rows
            }
        return found

    def __contains__(self, predicate: object) -> bool:
        return predicate in self._shown

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._shown))

    def __len__(self) -> int:
        return len(self._shown)

    def __str__(self) -> str:
        return "\n".join(line for name in self for line in as_facts(self, name))

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(self._shown[name]):,} {name}".rstrip() for name in self)
        return f"<Answer: {counts or 'nothing shown'}>"

    @cached_property
    def _true(self) -> dict[str, list[list[str]]]:
        return _by_name([*self._model.facts, *self._model.others])

    @cached_property
    def _shown(self) -> dict[str, list[list[str]]]:
        if self._model.shown is None:
            return self._true
        named = {name for file in self._program.files for name, _ in file.shown if name}
        return {name: [] for name in named} | _by_name(list(dict.fromkeys(self._model.shown)))

    @cached_property
    def _explainer(self) -> Explainer:
        encoding, program = self._encoding, self._program
        sources = {
            atom_text(supplied.signature[0], row): supplied.source
            for supplied, rows in encoding.facts
            for row in rows
        }
        stated = {name for file in program.files for name in file.constants}
        defaults = {k: v for k, v in program.background.defaults.items() if k not in stated}
        return Explainer(
            [file.source for file in program.files],
            sources,
            defaults | dict(program.background.constants),
            {*self._model.facts, *self._model.others},
            encoding.value,
            encoding.shown,
        )

    def _rows(self, predicate: str) -> list[list[str]]:
        name, _, arity = str(predicate).partition("/")
        is_made_up = any(name in file.shown_terms for file in self._program.files)
        if name not in self._shown and not is_made_up:
            self._require_known(predicate)
        rows = (self._shown if is_made_up or not name else self._true).get(name)
        rows = self._shown.get(name, []) if rows is None else rows
        return [row for row in rows if arity in ("", str(len(row)))]

    def _require_known(self, predicate: str) -> None:
        signatures = self._program.mentioned | {x.signature for x in self._program.background.facts}
        known = sorted(f"{name}/{arity}" for name, arity in signatures if name)
        if predicate not in known and predicate not in (name for name, _ in signatures):
            raise UnknownPredicateError(
                f"The rules have no predicate {predicate}.{suggestion(predicate, known)}"
            )


def as_facts(answer: Answer, predicate: str) -> list[str]:
    """A predicate's atoms as clingo spells them, in a stable order."""
    name = predicate.partition("/")[0]
    rows = sorted(answer._rows(predicate), key=lambda row: list(map(_number_first, row)))
    return [answer._encoding.shown(atom_text(name, row) if name else row[0]) + "." for row in rows]


def _number_first(symbol: str) -> tuple[int, int | str]:
    return (0, int(symbol)) if symbol.removeprefix("-").isdigit() else (1, symbol)


def _by_name(symbols: list[str]) -> dict[str, list[list[str]]]:
    found: dict[str, list[list[str]]] = {}
    for symbol in symbols:
        name, arguments = parts_of(symbol)
        if not is_name(name.removeprefix("-")):
            name, arguments = "", [symbol]
        found.setdefault(name, []).append(arguments)
    return found
