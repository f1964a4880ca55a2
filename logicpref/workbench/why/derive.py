"""Explains an atom of one answer set, working back from it through the rules.

An instance of a rule whose body is true supports its head. Supports can be circular, so within
a strongly connected component an atom is founded only once its support's atoms are.
"""

import itertools
import re
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field, replace

from clingo import Symbol, SymbolType

from logicpref.datalog.source import RuleText
from logicpref.deadline import check_deadline
from logicpref.errors import LogicPrefError
from logicpref.workbench.why.instances import (
    GOAL,
    OWN,
    STRING,
    Bindings,
    Clause,
    Element,
    Literal,
    Matcher,
    Signature,
    evaluate,
    fill,
    is_safe,
    read_clauses,
    signature_of,
    variables,
    words,
)
from logicpref.workbench.why.tree import Derivation

# What forces an atom explains it better than what merely allows it.
_KINDS = ("fact", "rule", "disjunction", "choice", "external", "false external")
_STEP_OF_KIND = {"disjunction": "chosen", "choice": "chosen", "false external": "external"}
# Breadth first finds short derivations. Past this many supports, depth first finds one sooner.
_BREADTH_FIRST_SUPPORTS = 2_000
# How many atoms are followed from a `not` premise, in search of a loop back to its head.
_LOOP_ATOMS = 12


@dataclass(frozen=True)
class _Premise:
    """A literal under bindings. `atom` is None for a test, and for a pattern with variables."""

    literal: Literal
    bindings: Bindings
    atom: Symbol | None
    # Of an aggregate or a conditional literal: each element's tuple, and its literals.
    counted: tuple[tuple[str, tuple["_Premise", ...]], ...] = ()

    @property
    def parts(self) -> list["_Premise"]:
        return [part for _, parts in self.counted for part in parts]


@dataclass(eq=False)
class _Instance:
    """A clause aimed at an atom, with the premises that are met and the literals that then fail."""

    atom: Symbol
    clause: Clause
    bindings: Bindings
    premises: list[_Premise]
    failing: tuple[Literal, ...] = ()
    # The atoms of its own component that it reads, and that were not founded before it.
    unfounded: set[Symbol] = field(default_factory=set)


def _positive(premises: Iterable[_Premise]) -> list[Symbol]:
    return [x.atom for x in premises if x.atom is not None and not x.literal.negations]


def _read_by(instance: _Instance) -> list[Symbol]:
    """The atoms in its positive premises, and those that its aggregates counted."""
    return _positive(x for premise in instance.premises for x in (premise, *premise.parts))


class Explainer:
    """Answers why an atom holds in `model`, an answer set of `files` and `facts`, or why not.

    `facts` says where each supplied atom came from, and `constants` overrides `#const`.
    `value_of` gives the user's value for a term, and `name_of` rewrites text for display.
    """

    def __init__(
        self,
        files: Sequence[RuleText],
        facts: Mapping[str, str],
        constants: Mapping[str, str],
        model: Collection[str],
        value_of: Callable[[str], object],
        name_of: Callable[[str], str],
    ) -> None:
        self._facts, self._value_of, self._name_of = facts, value_of, name_of
        self._model = model if isinstance(model, AbstractSet) else frozenset(model)
        self._matcher = Matcher(self._model)
        clauses = list(read_clauses(files, constants))
        self._rank = {x: (_KINDS.index(x.kind), at) for at, x in enumerate(clauses)}
        # A file may list thousands of ground heads, so those are found by their atom.
        self._by_atom: dict[Symbol, list[Clause]] = defaultdict(list)
        self._by_signature: dict[Signature, list[Clause]] = defaultdict(list)
        for clause in clauses:
            if (atom := evaluate(clause.head)) is None:
                self._by_signature[clause.signature].append(clause)
            else:
                self._by_atom[atom].append(clause)
        self._component = _components(clauses, through_not=False)
        self._loop = _components(clauses, through_not=True)
        self._stages: dict[Clause, list[tuple[Literal, ...]]] = {}
        self._founded: dict[Symbol, _Instance] = {}
        self._failed: dict[Symbol, list[_Instance]] = {}
        self._derived: dict[Symbol, Derivation] = {}

    def why(self, atom: str) -> Derivation:
        """The derivation of a ground atom, or the failure of each rule that could give it."""
        check_deadline()
        goal = _read_atom(atom)
        if str(goal) in self._model:
            return self._derive(goal)
        reasons = tuple(map(self._failure_step, self._failures(goal)))
        note = None if reasons else "no rule or fact gives it"
        return replace(self._step(goal, False, "underived"), note=note, premises=reasons)

    # Instances

    def _clauses(self, atom: Symbol) -> list[Clause]:
        clauses = *self._by_atom.get(atom, ()), *self._by_signature.get(signature_of(atom), ())
        return sorted(clauses, key=self._rank.__getitem__)

    def _premises(self, literals: Iterable[Literal], bindings: Bindings) -> list[_Premise]:
        return [self._premise(x, bindings) for x in literals if x.role not in ("head", "range")]

    def _premise(self, literal: Literal, bindings: Bindings) -> _Premise:
        atom = evaluate(fill(literal.atom, bindings)) if literal.atom else None
        counted = []
        for element in literal.elements:
            for found in self._solutions(element.literals, bindings, every=True):
                check_deadline()
                parts = tuple(self._premises(element.literals, found))
                counted.append((_tuple_of(element, parts, found), parts))
        return _Premise(literal, bindings, atom, tuple(counted))

    def _solutions(
        self, literals: Sequence[Literal], bindings: Bindings, every: bool = False
    ) -> list[dict[str, Symbol]]:
        wanted = variables(*(literal.text for literal in literals))
        return self._matcher.matches(literals, bindings, wanted, every)

    def _supports(self, atom: Symbol, clause: Clause) -> Iterator[_Instance]:
        given = clause.given(atom)
        if clause.kind == "false external":
            return
        if clause.kind == "external":
            # Its condition is decided in grounding, so it need not hold in the answer set.
            found = self._furthest(atom, clause)
            if found and all(literal.signature for literal in found.failing):
                yield replace(found, premises=[])
        elif clause.kind == "fact" and clause in self._by_atom.get(atom, ()):
            yield _Instance(atom, clause, given, [])
        else:
            own = self._component[clause.signature]
            is_recursive = any(self._component[x] == own for x in _reads(clause, False))
            every = is_recursive or clause.kind == "disjunction"
            for bindings in self._matcher.matches(clause.body, given, clause.variables, every):
                check_deadline()
                yield _Instance(atom, clause, bindings, self._premises(clause.body, bindings))

    def _rival(self, instance: _Instance) -> str | None:
        """Another literal of the instance's head that is true."""
        for element in instance.clause.alternatives:
            if subject := element.subject:
                is_atom = subject.atom and not subject.negations
                other = [Literal(f"{subject.atom} != {GOAL}")] if is_atom else []
                for found in self._solutions([*element.literals, *other], instance.bindings):
                    return str(evaluate(text := fill(subject.text, found)) or text)
        return None

    # Why an atom holds

    def _support(self, goal: Symbol) -> _Instance:
        """A support of a true atom that does not rest on the atom itself."""
        component = self._component.get(signature_of(goal))
        agenda = deque([(goal, goal)])
        queued = {goal}
        seen: set[Symbol] = set()
        readers: dict[Symbol, list[_Instance]] = defaultdict(list)
        # Supports that may do although they count unfounded atoms, and those of last resort.
        partial: dict[_Instance, None] = {}
        weak: list[_Instance] = []
        supports = 0

        def found(first: _Instance) -> None:
            ready = deque([first])
            while ready:
                if (instance := ready.popleft()).atom not in self._founded:
                    self._founded[instance.atom] = instance
                    for reader in readers.pop(instance.atom, ()):
                        if reader.atom not in self._founded:
                            reader.unfounded.discard(instance.atom)
                            ready += [reader] if is_ready(reader) else []

        def is_ready(instance: _Instance) -> bool:
            if not instance.unfounded.isdisjoint(_positive(instance.premises)):
                return False
            kind = instance.clause.kind
            if kind == "external" or (kind == "disjunction" and self._rival(instance)):
                weak.append(instance)
                return False
            if instance.unfounded:
                partial[instance] = None
            return not instance.unfounded

        def expand(atom: Symbol) -> Iterator[list[Symbol]]:
            """What each support of the atom waits for, until one of them founds it."""
            nonlocal supports
            for clause in self._clauses(atom):
                for instance in self._supports(atom, clause):
                    supports += 1
                    waiting = [
                        other
                        for other in dict.fromkeys(_read_by(instance))
                        if self._component[signature_of(other)] == component
                        if other not in self._founded and str(other) not in self._facts
                    ]
                    instance.unfounded = set(waiting)
                    if is_ready(instance):
                        found(instance)
                        return
                    for other in waiting:
                        readers[other].append(instance)
                    yield waiting

        while goal not in self._founded:
            check_deadline()
            if agenda:
                is_small = supports < _BREADTH_FIRST_SUPPORTS
                atom, reader = agenda.popleft() if is_small else agenda.pop()
                if not (atom in seen or atom in self._founded or reader in self._founded):
                    seen.add(atom)
                    # Depth first prefers supports with new atoms, or it would tour a dense graph.
                    groups = sorted(expand(atom), key=lambda group: not queued.issuperset(group))
                    others = [other for group in groups for other in group]
                    queued.update(others)
                    agenda += [(other, atom) for other in others]
            elif partial or weak:
                # An external is tried last, and one whose condition fails last of all.
                if not partial:
                    weak.sort(key=lambda x: (-self._rank[x.clause][0], not x.failing))
                instance = partial.popitem()[0] if partial else weak.pop()
                if instance.atom not in self._founded and _stands_without_unfounded(instance):
                    found(instance)
            else:
                raise self._mismatch(goal, "holds, but nothing gives it")
        return self._founded[goal]

    def _derive(self, goal: Symbol) -> Derivation:
        stack = [goal]
        while stack:
            check_deadline()
            atom = stack[-1]
            if atom in self._derived:
                stack.pop()
            elif (text := str(atom)) in self._facts:
                self._derived[atom] = replace(
                    self._step(atom, True, "fact"), note=self._facts[text]
                )
            else:
                support = self._support(atom)
                needed = [x for x in _read_by(support) if x not in support.unfounded]
                if waiting := [x for x in needed if x not in self._derived]:
                    stack += waiting
                    continue
                kind = _STEP_OF_KIND.get(support.clause.kind, support.clause.kind)
                premises = [self._met(premise, support) for premise in support.premises]
                self._derived[atom] = self._rule_step(support, True, kind, premises)
        return self._derived[goal]

    # Why it does not

    def _failures(self, atom: Symbol) -> list[_Instance]:
        if atom not in self._failed:
            found = [x for clause in self._clauses(atom) if (x := self._furthest(atom, clause))]
            # A rule does not fail if another element of its head allows the atom.
            allowing = {(x.clause.file, x.clause.text) for x in found if not x.failing}
            self._failed[atom] = [
                x for x in found if not x.failing or (x.clause.file, x.clause.text) not in allowing
            ]
        return self._failed[atom]

    def _furthest(self, atom: Symbol, clause: Clause) -> _Instance | None:
        """The instance that meets the most stages of the body. None if the head cannot match."""
        given = clause.given(atom)
        if clause not in self._stages:
            self._stages[clause] = self._plan(clause, list(given))
        stages = self._stages[clause]
        for count in range(len(stages), -1, -1):
            met = [literal for stage in stages[:count] for literal in stage]
            if found := self._matcher.matches(met, given, _bound_by(met, clause), every=False):
                break
        failing = stages[count] if count < len(stages) else ()
        if failing and all(literal.role == "head" for literal in (*met, *failing)):
            return None
        return _Instance(atom, clause, found[0], self._premises(met, found[0]), failing)

    def _plan(self, clause: Clause, given: list[str]) -> list[tuple[Literal, ...]]:
        """The body in stages, each of which clingo can ground after those before it."""
        met: list[Literal] = []
        stages = []

        def lateness(literal: Literal) -> int:
            if literal.elements:
                return 4
            if literal.signature is None:
                return int(literal.role != "head")
            if literal.negations:
                # Blame a loop through `not` only if nothing else fails.
                return 4 + (self._loop[literal.signature] == self._loop[clause.signature])
            own = set(variables(literal.text))
            return 3 if own and own.isdisjoint(_bound_by(met, clause)) else 2

        def can_follow(stage: tuple[Literal, ...]) -> bool:
            check_deadline()
            literals = [*met, *stage]
            return is_safe((x.text for x in literals), _bound_by(literals, clause), given)

        rest = list(clause.body)
        while rest:
            ranked = sorted(rest, key=lateness)
            # Two comparisons can bind a variable together, as in 0 < X, X < 5.
            options = itertools.chain(*(itertools.combinations(ranked, size) for size in (1, 2)))
            stages.append(next(filter(can_follow, options), tuple(rest)))
            met += stages[-1]
            rest = [literal for literal in rest if literal not in stages[-1]]
        return stages

    def _loops_back(self, absent: Symbol, head: Symbol) -> bool:
        """Whether the reasons for an atom's absence soon lead to the head that relies on it."""
        loop = self._loop[signature_of(head)]
        queue = [absent]
        for atom in itertools.islice(queue, _LOOP_ATOMS):
            if self._loop[signature_of(atom)] != loop or str(atom) in self._facts:
                continue
            if str(atom) in self._model:
                reasons = [premise.atom for premise in self._support(atom).premises]
            else:
                failing = ((x, y.bindings) for y in self._failures(atom) for x in y.failing)
                reasons = [evaluate(fill(x.atom, bindings)) for x, bindings in failing if x.atom]
            queue += [x for x in dict.fromkeys(reasons) if x is not None and x not in queue]
            if head in queue:
                return True
        return False

    # Steps

    def _step(self, atom: Symbol, holds: bool, kind: str) -> Derivation:
        values = tuple(self._value_of(str(argument)) for argument in atom.arguments)
        return Derivation(self._name_of(str(atom)), holds, kind, signature_of(atom)[0], values)

    def _leaf(self, premise: _Premise, holds: bool, kind: str) -> Derivation:
        if premise.atom is not None:
            return self._step(premise.atom, holds, kind)
        text = fill(premise.literal.atom or premise.literal.text, premise.bindings)
        return Derivation(self._name_of(text), holds, kind)

    def _rule_step(
        self, instance: _Instance, holds: bool, kind: str, premises: Iterable[Derivation]
    ) -> Derivation:
        clause = instance.clause
        bindings = {
            name.removeprefix(OWN): self._name_of(str(instance.bindings[name]))
            for name in clause.variables
            if name in instance.bindings and not name.startswith(("Any__", "Range__"))
        }
        return replace(
            self._step(instance.atom, holds, kind),
            file=clause.file,
            line=clause.line,
            rule=self._name_of(clause.text),
            bindings=bindings,
            premises=tuple(premises),
        )

    def _met(self, premise: _Premise, support: _Instance | None) -> Derivation:
        """A premise that is met. Its atoms are derived only if it is part of a support."""
        literal, atom = premise.literal, premise.atom
        if not literal.atom:
            return replace(
                self._leaf(premise, True, "test"), premises=self._counted(premise, support)
            )
        if literal.negations == 1:
            step = self._leaf(premise, False, "absent")
            if support and atom is not None and self._loops_back(atom, support.atom):
                head = self._name_of(str(support.atom))
                return replace(step, note=f"assumed: it is absent in turn because {head} holds")
            return step
        if support and atom is not None and not literal.negations and atom not in support.unfounded:
            return self._derived[atom]
        return self._leaf(premise, True, "present")

    def _counted(self, premise: _Premise, support: _Instance | None) -> tuple[Derivation, ...]:
        atoms = (part for part in premise.parts if part.literal.atom)
        distinct = {fill(part.literal.text, part.bindings): part for part in atoms}
        return tuple(self._met(part, support) for part in distinct.values())

    def _unmet(self, literal: Literal, bindings: Bindings) -> Derivation:
        premise = self._premise(literal, bindings)
        if literal.role == "conditional":
            step = self._leaf(premise, False, "test")
            return replace(step, premises=self._counterexample(literal.elements[0], bindings))
        if not literal.atom:
            step = self._leaf(premise, False, "test")
            return replace(step, premises=self._counted(premise, None))
        if premise.atom is None and not _is_defined(fill(literal.atom, bindings)):
            step = self._leaf(replace(premise, literal=Literal(literal.text)), False, "test")
            return replace(step, note="its arithmetic is undefined")
        if literal.negations != 1:
            return self._leaf(premise, False, "missing")
        # A witness to `not p(_)` needs a name for each `_`.
        names = (f"Any__not{number}" for number in itertools.count())
        pattern = re.sub(
            rf"{STRING}|[\w']+", lambda x: next(names) if x[0] == "_" else x[0], literal.atom
        )
        found = self._solutions([replace(literal, text=pattern)], bindings)
        witnesses = (evaluate(fill(pattern, each)) for each in found)
        derived = tuple(self._derive(atom) for atom in witnesses if atom is not None)
        return replace(self._leaf(premise, True, "blocked"), premises=derived)

    def _counterexample(self, element: Element, bindings: Bindings) -> tuple[Derivation, ...]:
        """An instance of a conditional literal's condition whose subject fails."""
        if subject := element.subject:
            literals = [*element.condition, replace(subject, text=subject.opposite())]
            texts = [literal.text for literal in literals]
            if is_safe(texts, variables(*texts), bindings):
                for found in self._solutions(literals, bindings):
                    met = (self._met(x, None) for x in self._premises(element.condition, found))
                    return *met, self._unmet(subject, found)
        return ()

    def _failure_step(self, instance: _Instance) -> Derivation:
        premises = [self._met(premise, None) for premise in instance.premises]
        if failing := instance.failing:
            together = Literal("; ".join(literal.text for literal in failing))
            premises.append(self._unmet(together if failing[1:] else failing[0], instance.bindings))
            return self._rule_step(instance, False, "failed", premises)
        if instance.clause.kind in ("fact", "rule"):
            raise self._mismatch(instance.atom, "does not hold, but a rule gives it")
        if not instance.clause.alternatives:
            return self._rule_step(instance, False, "external", premises)
        rival = self._rival(instance)
        note = rival and f"the rule is met with {self._name_of(rival)}"
        return replace(self._rule_step(instance, False, "unchosen", premises), note=note)

    def _mismatch(self, atom: Symbol, problem: str) -> LogicPrefError:
        return LogicPrefError(
            f"{self._name_of(str(atom))} {problem}, so this is no answer set of these rules and "
            "facts. Run them again, and ask the new answer."
        )


def _read_atom(text: str) -> Symbol:
    # clingo would quote half of a stray non-ASCII character, and stop reading at a NUL.
    is_readable = re.sub(STRING, "", text).isascii() and "\0" not in text
    # It would also wrap a large integer around, and so explain another atom.
    fits = all(len(x) < 11 and int(x) <= 2**31 for x in words(text) if x.isdecimal())
    atom = evaluate(text.strip().removesuffix(".")) if is_readable and fits else None
    if atom is None or atom.type != SymbolType.Function or not atom.name:
        raise LogicPrefError(
            f"{text!r} is not a ground atom. Write one with no variables and no integer past 32 "
            'bits, such as removed(tea,"Earl Grey").'
        )
    return atom


def _is_defined(pattern: str) -> bool:
    """False for an atom without variables that has no value, such as p(1/0)."""
    return bool(variables(pattern)) or "_" in words(pattern) or evaluate(pattern) is not None


def _bound_by(literals: Iterable[Literal], clause: Clause) -> list[str]:
    mentioned = variables(*(literal.text for literal in literals))
    return [name for name in clause.variables if name in mentioned]


def _tuple_of(element: Element, parts: Sequence[_Premise], bindings: Bindings) -> str:
    """What an element adds to its aggregate. In `{ p : q }` that is the literal itself."""
    if (subject := element.subject) is None:
        return fill(element.terms, bindings)
    if parts[-1].atom is not None:
        return f"{subject.negations},{parts[-1].atom}"
    return '"' + fill(subject.text, bindings).encode().hex() + '"'


def _stands_without_unfounded(instance: _Instance) -> bool:
    """Whether its aggregates and conditional literals are true of the founded atoms alone."""

    def are_founded(parts: Iterable[_Premise]) -> bool:
        return instance.unfounded.isdisjoint(_positive(parts))

    for premise in instance.premises:
        literal, counted = premise.literal, premise.counted
        if literal.negations or are_founded(premise.parts):
            continue
        if literal.role == "conditional":
            if any(are_founded(parts[:-1]) and not are_founded(parts) for _, parts in counted):
                return False
        elif not literal.accepts(
            (x for x, parts in counted if are_founded(parts)), premise.bindings
        ):
            return False
    return True


def _reads(clause: Clause, through_not: bool) -> Iterator[Signature]:
    for outer in clause.body:
        for literal in (outer, *(x for element in outer.elements for x in element.literals)):
            if literal.signature and (through_not or not literal.negations):
                yield literal.signature


def _components(clauses: Iterable[Clause], through_not: bool) -> dict[Signature, Signature]:
    """One member of each predicate's strongly connected component, by Kosaraju's algorithm."""
    reads: dict[Signature, set[Signature]] = defaultdict(set)
    readers: dict[Signature, set[Signature]] = defaultdict(set)
    for clause in clauses:
        reads[clause.signature].update(own := set(_reads(clause, through_not)))
        for other in own:
            readers[other].add(clause.signature)
    finished: list[Signature] = []
    seen: set[Signature] = set()
    stack = [(signature, False) for signature in reads]
    while stack:
        signature, is_done = stack.pop()
        if is_done:
            finished.append(signature)
        elif signature not in seen:
            seen.add(signature)
            stack += [(signature, True), *((other, False) for other in reads[signature])]
    component: dict[Signature, Signature] = {}
    for root in reversed(finished):
        members = [root]
        while members:
            if (signature := members.pop()) not in component:
                component[signature] = root
                members += readers[signature]
    return component
