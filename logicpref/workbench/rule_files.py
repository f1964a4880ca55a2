"""For those who edit the rules: a copy of the shipped files, and the plan of any one."""

from pathlib import Path

from logicpref.datalog.loader import SHIPPED, RuleChoice, RulePath, Rules, as_path
from logicpref.datalog.plan import Plan
from logicpref.datalog.planner import portable_rules, steps_for
from logicpref.datalog.schema import OPERATOR_INPUTS
from logicpref.errors import FileError, RuleError, warn
from logicpref.files.raw.output import whole_file
from logicpref.operators.methods import MINIMAL


def copy_rules(folder: RulePath) -> Path:
    """Copy the shipped rule files into a folder, to edit and pass as `rules=`.

    The folder is made if need be. If a rule file there differs from the shipped one, nothing is
    written.
    """
    target = as_path(folder)
    files = sorted(SHIPPED.rglob("*.lp"))
    texts = {target / file.relative_to(SHIPPED): file.read_bytes() for file in files}
    try:
        for path, text in texts.items():
            if path.exists() and path.read_bytes() != text:
                raise FileError(f"{path} exists, and would be overwritten. Name another folder.")
        for path, text in texts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists():
                with whole_file(path) as stream:
                    stream.write(text)
    except OSError as error:
        raise FileError(f"Cannot copy the rules to {target}: {error.strerror}.") from None
    return target


def plan(rules: RuleChoice) -> str:
    """The plan of a rule file, or of a shipped one by name, in the algebra of binary relations.

    `|` is union, `&` intersection, `-` difference, `;` composition and `^` the converse.

    >>> print(plan("prefix"))
    alternate from nothing until removed settles:
        removed = drop
                | drop ; (pref^ - assumed(removed)^) within pref
    """
    if rules == MINIMAL.name and not Path(MINIMAL.name).exists():
        raise RuleError(
            "The method minimal has no one plan. It tries prefix and suffix, then repeats "
            "restoring, and last has clingo run minimal_types. Name one of the first three."
        )
    source = Rules.at(rules)
    if not source.own:
        raise RuleError(f"There is no rule file {rules}. Name a file, or a shipped one.")
    program = source.program()
    for message in program.missing_inputs(OPERATOR_INPUTS):
        warn("%s\nThe plan takes it for background.", message)
    rules_of = portable_rules(program)
    stated = {name for file in program.files for name, _ in file.facts}
    inputs = {name for name, _ in program.mentioned} - rules_of.keys()
    return str(Plan(tuple(steps_for(rules_of, {*OPERATOR_INPUTS, *stated, *inputs}, rules_of))))
