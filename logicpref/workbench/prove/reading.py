"""Finds the operators and the claim that `prove` is given, and refuses what it cannot judge."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from clingo.ast import ASTType

from logicpref.datalog.loader import SHIPPED, RuleChoice, RulePath, Rules, as_path
from logicpref.datalog.planner import is_portable
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_INPUTS, OPERATOR_OUTPUT
from logicpref.errors import LogicPrefError, RuleError, suggestion
from logicpref.operators.methods import METHODS, PREFIX, Method
from logicpref.workbench.prove.question import Operator, Question, Run
from logicpref.workbench.prove.symmetry import compares_items
from logicpref.workbench.prove.syntax import dependencies, flat_rules, statements

# The rows of the table, each a file in rules/claims/.
CLAIMS = (
    "contractor",
    "minimal",
    "protects",
    "smallest",
    "inside_meet",
    "holds_minimal",
    "vacuity",
    "recovery",
    "stepwise",
)
SAME = "same"

_INTERFACE = (*OPERATOR_INPUTS, OPERATOR_OUTPUT)
_OTHER = "other_"


@dataclass(frozen=True)
class Reading:
    """What is to be judged, as one question without protection and perhaps one with."""

    operator: str
    claim: str
    questions: tuple[Question, ...]
    assumptions: tuple[str, ...]
    programs: dict[Operator, tuple[Program, Rules]]


@dataclass(frozen=True)
class Subject:
    """A method, whose file depends on whether anything is protected, or a lone file."""

    name: str
    method: Method
    rules: Rules
    is_judged: bool = True

    def program(self, is_protecting: bool) -> Program:
        return self.method.program(self.rules, is_protecting)

    def operator(self, is_protecting: bool) -> Operator:
        program = self.program(is_protecting)
        program.require_inputs(self.method.inputs)
        if (OPERATOR_OUTPUT, 2) not in _defined(program):
            raise RuleError(f"{self.name} is no operator: no rule defines {OPERATOR_OUTPUT}/2.")
        portable, optimises = is_portable(program), program.optimises
        return Operator(self.name, _codes(program), portable, optimises, self.is_judged)


def read(subject: Subject, claim: RulePath, other: Subject | None) -> Reading:
    name, program = _claim(claim)
    subjects = _subjects(program, subject, other)
    defined = _defined(program)
    asks = {x: tuple(r for r in ("pref", "drop") if (x + r, 2) in defined) for x in subjects}
    _require_sound_claim(program, asks)
    on_items = [label + role for label in subjects for role in _INTERFACE]
    compares = compares_items([file.source for file in program.files], on_items, "violation")

    assumptions = [
        "pref is a finite strict partial order; drop and protect are disjoint parts of it; "
        "protect is transitively closed."
    ]
    deaf = [
        x.name for x in subjects.values() if x.rules.own and not _reads_protect(x.program(True))
    ]
    # With nothing protected, a claim about protection would hold for no better reason than that.
    is_about_protection = name == "protects" if name in (*CLAIMS, SAME) else _reads_protect(program)
    is_protecting = not deaf or is_about_protection
    if not is_protecting:
        assumptions.append(f"nothing is protected, since {deaf[0]} does not read protect/2.")

    questions, programs = [], {}
    for protecting in (False, True) if is_protecting else (False,):
        runs = tuple(Run(x, each.operator(protecting), asks[x]) for x, each in subjects.items())
        for run, each in zip(runs, subjects.values(), strict=True):
            own = each.program(protecting)
            programs[run.operator] = own, each.rules
            compares |= compares_items([file.source for file in own.files], _INTERFACE)
            assumptions += _notes(run.operator, own)
        arities = frozenset(arity for head, arity in defined if head == "violation")
        shown = tuple(
            (each.name, each.arity)
            for each in statements(program.files[0].source.code)
            if each.ast_type == ASTType.ShowSignature and each.name not in ("", "violation")
        )
        is_same = name == SAME
        questions += [
            Question(_codes(program), runs, protecting, compares, arities, shown, is_same)
        ]
    given = {(label + role, 2) for label in subjects for role in _INTERFACE}
    assumptions += _without_facts(program, given)
    name = f"same as {subjects[_OTHER].name}" if name == SAME else name
    return Reading(
        subject.name, name, tuple(questions), tuple(dict.fromkeys(assumptions)), programs
    )


def subject_of(named: RuleChoice, folder: RulePath | None = None) -> Subject:
    """A method by its name, or else whatever `rules=` takes. A folder alone stands for prefix."""
    if folder is not None and not os.path.isdir(as_path(folder)):
        raise LogicPrefError(f"{folder} is no folder of rules. Name a lone file as the operator.")
    if isinstance(named, str) and named in METHODS:
        method, rules = METHODS[named], Rules.at(folder)
    else:
        parts = list(named) if isinstance(named, list | tuple) else [named]
        if folder is not None:
            inside = [Path(folder, f"{str(each).removesuffix('.lp')}.lp") for each in parts]
            parts = [x if os.path.isfile(x) else y for x, y in zip(inside, parts, strict=True)]
        method, rules = PREFIX, Rules.at(parts if folder is None else [*parts, folder])
    where = "" if rules.folder is None else f" in {rules.folder.name}"
    return Subject((rules.own_name or method.name) + where, method, rules)


def _shipped_subject(concept: str) -> Subject:
    named = concept if concept in METHODS else SHIPPED / f"{concept}.lp"
    return replace(subject_of(named), is_judged=False)


def _claim(named: RulePath) -> tuple[str, Program]:
    """A shipped claim's name comes first; then a file, or the rules as text."""
    name, known = str(as_path(named)), (*CLAIMS, SAME)
    concept = name.removesuffix(".lp").replace("-", "_")
    is_file = os.path.isfile(name)
    if concept not in known or (is_file and named not in known):
        if not is_file and not (isinstance(named, str) and "violation" in named):
            raise RuleError(
                f"There is no claim {name}.{suggestion(name, known)} "
                f"Name a file, or one of: {', '.join(CLAIMS)}."
            )
        own = Rules.at(named)
        return own.own_name, own.program()
    return concept, Rules.at(SHIPPED / "claims" / f"{concept}.lp").program()


def _subjects(claim: Program, subject: Subject, other: Subject | None) -> dict[str, Subject]:
    """The operator behind each `removed/2` and `LABEL_removed/2` that the claim reads."""
    found, defined = {"": subject}, _defined(claim)
    for name, arity in sorted(_used(claim) - defined):
        if arity != 2 or not name.endswith(f"_{OPERATOR_OUTPUT}"):
            continue
        label = name.removesuffix(OPERATOR_OUTPUT)
        if label == _OTHER:
            if other is None:
                raise LogicPrefError(
                    "This claim is about two operators. Name the second with --same-as "
                    "(in Python, same_as=)."
                )
            found[label] = other
        elif os.path.isfile(SHIPPED / f"{label[:-1]}.lp"):
            found[label] = _shipped_subject(label[:-1])
        elif {(f"{label}pref", 2), (f"{label}drop", 2)} & defined:
            found[label] = subject
        else:
            raise RuleError(
                f"{claim.name} reads {name}/2, but {label[:-1]} is no shipped operator, and no "
                f"rule defines a request for it. Define {label}drop/2, {label}pref/2 or both."
            )
    if other is not None and _OTHER not in found:
        raise LogicPrefError(
            f"The claim does not read {_OTHER}{OPERATOR_OUTPUT}/2, so {other.name} would go "
            "unused. Leave out the claim, or the second operator."
        )
    claim.require_inputs([*OPERATOR_INPUTS, *(label + OPERATOR_OUTPUT for label in found)])
    return found


def _require_sound_claim(claim: Program, asks: dict[str, tuple[str, ...]]) -> None:
    defined = _defined(claim)
    problem = ""
    if not any(name == "violation" for name, _ in defined):
        problem = "is no claim: no rule derives violation"
    elif any(name == "violation" for name, _ in _used(claim)):
        problem = "reads violation. Only derive it: the search itself asks for one"
    elif taken := sorted(name for name, _ in defined if name in _INTERFACE):
        problem = f"defines {taken[0]}, which a claim may only read. Give yours another name"
    elif own := [label for label in asks if (f"{label}protect", 2) in defined]:
        problem = f"defines {own[0]}protect, but every run protects the same pairs"
    elif any(x.ast_type == ASTType.ShowTerm for code in _codes(claim) for x in statements(code)):
        problem = "shows a term. Make it an argument of violation, or use #show name/arity"
    elif claim.optimises:
        problem = "optimises, but every answer set of a claim counts. Compare with an aggregate"
    else:
        runs = "".join(f"{x}removed(A,B) :- {x}pref(A,B), {x}drop(A,B)." for x in asks)
        reach = dependencies(flat_rules("\n".join([*_codes(claim), runs])))
        if circular := [x for x in asks if f"{x}removed/2" in reach[f"{x}removed/2"]]:
            problem = f"makes the request for {circular[0]}removed depend on its own answer"
    if problem:
        raise RuleError(f"{claim.name} {problem}.")


def _notes(operator: Operator, program: Program) -> list[str]:
    if not operator.is_judged:
        return [f"the shipped {operator.name}, which the claim reads, is right."]
    notes = _without_facts(program, {(name, 2) for name in OPERATOR_INPUTS})
    if operator.chooses or operator.is_opaque:
        which = "optimal answer set" if operator.optimises else "answer set"
        notes.append(f"any {which} of {operator.name} may be its answer.")
    kinds = {each.ast_type for code in operator.codes for each in statements(code)}
    return notes + [f"the #heuristic of {operator.name} rules out no answer."] * (
        ASTType.Heuristic in kinds
    )


def _without_facts(program: Program, given: set[tuple[str, int]]) -> list[str]:
    empty = sorted(_used(program) - _defined(program) - given)
    return [f"{name}/{arity} has no facts." for name, arity in empty]


def _reads_protect(program: Program) -> bool:
    return ("protect", 2) in _used(program)


def _codes(program: Program) -> tuple[str, ...]:
    return tuple(file.source.code for file in program.files)


def _defined(program: Program) -> set[tuple[str, int]]:
    return {signature for file in program.files for signature in file.defined}


def _used(program: Program) -> set[tuple[str, int]]:
    return {signature for file in program.files for signature in file.used}
