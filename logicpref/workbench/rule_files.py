"""For those who edit the rules: a copy of the shipped files, and the plan of any one."""

import os
from pathlib import Path

from logicpref.datalog.loader import SHIPPED, RulePath, Rules, as_path, shipped
from logicpref.datalog.planner import plan_for, portable_rules
from logicpref.datalog.schema import OPERATOR_INPUTS
from logicpref.errors import FileError, RuleError, suggestion
from logicpref.files.raw.output import whole_file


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


def plan(rules: RulePath) -> str:
    """The plan of a rule file, or of a shipped one by name, in the algebra of binary relations.

    `|` is union, `&` intersection, `-` difference, `;` composition and `^` the converse.

    >>> print(plan("prefix"))
    alternate from nothing until removed settles:
        removed = drop
                | drop ; (pref^ - assumed(removed)^) within pref
    """
    names = [file.stem for file in SHIPPED.glob("*.lp")]
    name = str(as_path(rules))
    if os.path.isfile(name):
        program = Rules.at(rules).operator("")
    elif name.removesuffix(".lp") in names:
        program = shipped(name.removesuffix(".lp"))
    else:
        raise RuleError(f"There is no rule file {name}.{suggestion(name, names)}")
    return str(plan_for(program, OPERATOR_INPUTS, portable_rules(program)))
