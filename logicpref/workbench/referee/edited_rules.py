"""A candidate that is a rule file or folder, run in one child process so that it can be ended."""

import functools
import shlex
import sys
from dataclasses import replace

from logicpref.child import python_command
from logicpref.datalog.loader import RuleChoice, Rules
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_INPUTS
from logicpref.deadline import Deadline
from logicpref.errors import LogicPrefError
from logicpref.operators.contract import run_operator
from logicpref.operators.request import prepare
from logicpref.workbench.referee.command import Command
from logicpref.workbench.referee.protocol import (
    METHODS,
    Answer,
    Case,
    Refusal,
    answer_as_json,
    case_in,
    json_line,
    object_in,
)


class EditedRules(Command):
    """Rules that do not load are bad input, and are refused before any case is asked."""

    def __init__(
        self, path: RuleChoice, method: str, protect: bool, deadline: Deadline | None
    ) -> None:
        rules = Rules.at(path)
        reference = METHODS[method]
        programs = [reference.program(rules, is_protecting) for is_protecting in (False, protect)]
        for program in programs:
            program.require_inputs(OPERATOR_INPUTS)
            program.arity(reference.output)
        self._named = list(map(str, path if isinstance(path, list | tuple) else [path]))
        super().__init__(python_command(__name__, *self._named), deadline)
        self.name = rules.own_name if "\n" in self._named[0] else " + ".join(self._named)
        self._is_folder = not rules.own
        # Like the shipped prefix.lp, a lone file may leave protection to another.
        self.takes_protection = self._is_folder or any(
            ("protect", 2) in file.used for file in programs[0].files
        )
        names = dict.fromkeys(file.source.path.name for each in programs for file in each.files)
        self.caveats = (f"Only these rule files were run: {', '.join(names)}.", *rules.unused())
        if not self.takes_protection:
            self.caveats += ("They do not read protect/2.",)

    def rerun(self, case: Case, file: str) -> str:
        method = f" --method {METHODS[case.method].name}" if self._is_folder else ""
        rules = "".join(f" --rules {shlex.quote(each)}" for each in self._named)
        return f"logicpref contract {file}{method}{rules}"


def serve(*named: str) -> None:
    """The child's side: answer each case on standard input."""
    rules = Rules.at(named)
    for line in sys.stdin:
        answer = _answer(rules, case_in(object_in(line)))
        print(json_line(answer_as_json(answer)), end="", flush=True)


def _answer(rules: Rules, case: Case) -> Answer:
    """As `contract` runs the rules, but without its refusal of a set that is no contractor."""
    try:
        request, _ = prepare(case.prefs, case.drop, case.protect, ignore_extra=False)
        program = _watched_operator(rules, case.method, request.is_protecting)
        return frozenset(run_operator(request, program, None, rules)[0])
    except LogicPrefError as error:
        return Refusal(str(error))


@functools.cache
def _watched_operator(rules: Rules, method: str, is_protecting: bool) -> Program:
    # Trusted like a shipped file, since this whole process is ended if clingo grounds for ever.
    # Otherwise each case would start a process of its own.
    return replace(METHODS[method].program(rules, is_protecting), shipped=True)
