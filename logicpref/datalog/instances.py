"""Grounds data that is written with intervals, pools, terms or rules, under limits."""

from contextlib import closing
from itertools import islice
from pathlib import Path

from logicpref import child
from logicpref.datalog.background import Background, Grounded
from logicpref.datalog.encoding import Encoding
from logicpref.datalog.parser import parse
from logicpref.datalog.program import Program
from logicpref.datalog.solver import Undefined, confined_models
from logicpref.datalog.solving import job_for
from logicpref.datalog.source import rule_text
from logicpref.datalog.terms import words_of
from logicpref.deadline import Deadline, current_deadline
from logicpref.errors import LimitError, RuleError, TimeLimitError

MAX_BYTES = 2**30
# Unless the caller has a time limit.
MAX_SECONDS = 60


def ground(text: str, name: str, given: Background) -> tuple[list[str], Background]:
    """The atoms of the one answer set, and what the rules that will read them must know."""
    source = rule_text(Path(name), text)
    for _, place in source.includes:
        raise RuleError(place.report("data cannot #include. Name each file on its own"))
    file = parse(source)
    if file.optimises:
        raise RuleError(f"{name} is data, so it cannot optimise. Move that to a rule file.")
    program = Program(name, (file,), False, Background(constants=given.constants))
    program.require_inputs(())
    job = job_for(program, [Encoding(program).code()], ["--models=2"], lists_optima=False)
    deadline = current_deadline() or Deadline.after(MAX_SECONDS)
    answers = []
    try:
        with closing(child.stream(confined_models, (job, MAX_BYTES), deadline)) as found:
            for each in islice(found, 2):
                if isinstance(each, Undefined):
                    raise RuleError(source.place(each.line).report(each.problem))
                answers.append(each)
    except TimeLimitError:
        raise
    except LimitError:
        raise LimitError(
            f"Grounding {name} takes over the limit of {MAX_BYTES // 2**20:,} MB. Look for a rule "
            "that never ends, or write the facts out."
        ) from None
    if len(answers) != 1:
        count = "more than one answer set" if answers else "no answer set"
        raise RuleError(f"{name} has {count}, but data must have exactly one.")
    words = frozenset(words_of(source.code))
    alone = Grounded(name, frozenset(file.used), words, frozenset(file.constants))
    known = Background(defaults=file.constants, grounded=(alone,))
    return [*answers[0].facts, *answers[0].others], known
