"""Hands a program to the solver, here or in a child process, and passes on what it reports."""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TypeVar

from logicpref import child
from logicpref.datalog.planner import is_portable
from logicpref.datalog.program import Program
from logicpref.datalog.solver import Job, Undefined
from logicpref.deadline import Deadline
from logicpref.errors import LimitError, warn

T = TypeVar("T")

# clingo takes about 300 bytes a fact before it grounds a single rule.
MAX_FACTS = 20_000_000
# Grounding cannot be interrupted, so only work that is over in moments runs in this process.
_QUICK_FACTS = 20_000
_QUICK_SEARCH_FACTS = 2_000
# Beyond this, the search itself may be long.
_WATCHED_FACTS = 150


def job_for(
    program: Program, more: Iterable[str], options: Sequence[str], *, lists_optima: bool
) -> Job:
    codes = (*(file.source.code for file in program.files), *more)
    return Job(program.name, codes, tuple(options), lists_optima and program.optimises)


def count_facts(program: Program, pairs: int) -> int:
    """The pairs and the background facts together, if clingo can take that many."""
    count = pairs + sum(len(each.rows) for each in program.background.facts)
    if count > MAX_FACTS:
        raise LimitError(
            f"{count:,} pairs are over the clingo engine's limit of {MAX_FACTS:,}. "
            "Portable rules run on the matrix engine."
        )
    return count


def solve(
    program: Program,
    fact_count: int,
    deadline: Deadline | None,
    models: Callable[..., Generator[T | Undefined, None, None]],
    job: Job,
    *more: object,
) -> Generator[T, None, None]:
    """What `models(job, *more)` finds, lazily."""
    in_process = deadline is None and fact_count <= _quick_facts(program)
    is_watched = in_process and fact_count > _WATCHED_FACTS and not is_portable(program)
    arguments = replace(job, is_watched=is_watched), *more
    with closing(
        models(*arguments) if in_process else child.stream(models, arguments, deadline)
    ) as found:
        for each in found:
            if not isinstance(each, Undefined):
                yield each
            elif each.code < len(program.files):
                place = program.files[each.code].source.place(each.line)
                problem = f"{each.problem}, so clingo skips the rule for those values"
                warn(place.report(problem))


def _quick_facts(program: Program) -> int:
    if is_portable(program):
        return _QUICK_FACTS
    # A user's own arithmetic may ground for ever, on any input.
    return _QUICK_SEARCH_FACTS if program.shipped else -1
