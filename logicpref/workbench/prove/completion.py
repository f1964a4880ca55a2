"""Proofs for all finite orders, by z3, from Clark's completion of the rules and induction.

Every answer set satisfies the completion, so what follows from it holds for every answer. That
there is an answer does not follow, and is shown apart, in descent.py. Two inductions add what the
completion cannot say. An answer set is a least fixpoint, so a property that every rule passes on
to its head holds throughout. And a finite order has no endless path, so if there is a violation,
there is one whose chosen item is lowest, and one where it is highest.
"""

import itertools
from collections.abc import Iterable, Sequence

import z3

from logicpref.workbench.prove.descent import within
from logicpref.workbench.prove.question import GIVEN, REQUEST, VIOLATION, Question
from logicpref.workbench.prove.search import never_hold
from logicpref.workbench.prove.syntax import Literal, Rule, dependencies, flat_rules

# In z3's own count of steps, so that a busy machine gives the same result.
_EFFORTS = (100_000, 1_000_000)
_LEMMA_EFFORT = 300_000
# Only a backstop, for work that z3 does not count.
_MOST_MILLISECONDS = 60_000

_PREF = GIVEN[0]
_GOALS = (f"{VIOLATION}/0", "stuck/0")
_COMPARISONS = {
    "=": "(= {0} {1})",
    "!=": "(distinct {0} {1})",
    "<": "(before {0} {1})",
    ">": "(before {1} {0})",
    "<=": "(not (before {1} {0}))",
    ">=": "(not (before {0} {1}))",
}
_NAMES_SORT = """
(declare-fun before (Item Item) Bool)
(assert (forall ((a Item) (b Item)) (= (before a b) (and (distinct a b) (not (before b a))))))
(assert (forall ((a Item) (b Item) (c Item)) (=> (and (before a b) (before b c)) (before a c))))
"""

# Literals that never hold together. In a lemma, the first is the atom that it is about.
Body = tuple[Literal, ...]


def attempt(question: Question) -> set[str] | str:
    """The inductions that a proof used, or else why there is none."""
    used: set[str] = set()
    for operator in question.judged:
        if operator.is_opaque or not operator.settles:
            return f"nothing shows that {operator.name} has an answer on every order"
    # An operator's constraints must first be shown never to fire. Only then are they assumed.
    texts = [REQUEST + x.marking_stuck for x in question.judged if x.restricts]
    for text in [*texts, question.text]:
        rules = flat_rules(text, VIOLATION)
        if not all(rule.is_exact for rule in rules):
            return "the rules count, compute or have a constant, and z3 is given only variables"
        theory = _Theory(question, text, rules)
        goals = [x.body for x in rules if x.head and x.head.predicate in _GOALS]
        if not all(map(theory.excludes, goals)):
            goal = "that there is always an answer " * (text in texts)
            return f"z3 found no proof {goal}within its allowance of steps"
        if theory.is_contradictory():
            return "the assumptions contradict each other, and would prove anything"
        used |= theory.used
    return used


class _Theory:
    """The completion of some rules, and all that has been proved from it so far."""

    def __init__(self, question: Question, text: str, rules: Sequence[Rule]) -> None:
        self.rules, self.reach = rules, dependencies(rules)
        self.given = GIVEN if question.is_protecting else GIVEN[:2]
        self.constraints = [rule.body for rule in rules if rule.head is None]
        self.used: set[str] = set()
        self.known: list[Body] = [
            (_atom(name, "XY"), _atom(_PREF, "XY", 1))
            for name in sorted(within(rules, GIVEN))
            if name in self.reach.get(name, ())
        ]
        self._learn(question, text)

    def excludes(self, body: Body) -> bool:
        """Try to prove that the body never holds. Later proofs may then rely on that."""
        variables = _variables(body)
        there_is = "".join(f"(declare-const {name}! Item)" for name in variables)
        there_is += f"(assert {_all(body, '!')})"
        schemes = [""] + [
            f"(assert {_for_all(variables, f'(not (and (|{_PREF}| {pair}) {_all(body)}))')})"
            for name in variables
            for pair in (f"{name}! {name}", f"{name} {name}!")
        ]
        start = self._axioms([body]) + there_is
        for effort, scheme in itertools.product(_EFFORTS, schemes):
            if _is_unsatisfiable(start + scheme, effort):
                self.used |= {"along the order"} if scheme else set()
                self.known.append(body)
                return True
        return False

    def is_contradictory(self) -> bool:
        return _is_unsatisfiable(self._axioms(self.known), _EFFORTS[0])

    def _learn(self, question: Question, text: str) -> None:
        """Lemmas on positive recursion: guessed, sifted on small orders, proved by induction."""
        positive = dependencies(
            Rule(x.head, tuple(each for each in x.body if not each.negations)) for x in self.rules
        )
        chosen = [rule.head.predicate for rule in self.rules if rule.head and rule.is_choice]
        recursive = [name for name, needs in positive.items() if name in needs]
        recursive = sorted(
            (x for x in recursive if x.endswith("/2")), key=lambda x: len(positive[x])
        )
        others = dict.fromkeys(x for x in (*GIVEN[1:], *chosen, *recursive) if x.endswith("/2"))
        guesses: list[Body] = []
        for name in recursive:
            guesses += [(_atom(name, "XY"), _atom(name, "YZ"), _atom(name, "XZ", 1))]
            for other, negations in itertools.product(others, (0, 1)):
                guesses += [(_atom(name, "XY"), _atom(other, "XY", negations))] * (other != name)
        likely = [guesses[at] for at in never_hold(question, text, guesses)] if guesses else []
        for group in dict.fromkeys(
            frozenset(x for x in positive[name] if name in positive.get(x, ()))
            for name in recursive
        ):
            lemmas = [lemma for lemma in likely if lemma[0].predicate in group]
            # Houdini: drop what is not passed on, until all that is left supports itself.
            while len(kept := [x for x in lemmas if self._is_passed_on(x, lemmas)]) < len(lemmas):
                lemmas = kept
            self.known += lemmas
        if recursive:
            self.used.add("on derivations")

    def _is_passed_on(self, lemma: Body, assumed: Sequence[Body]) -> bool:
        """Whether each rule's head has the property if the atoms that it is derived from have."""
        failures = []
        for rule in self._defining(lemma[0].predicate):
            assert rule.head
            premises = [
                f"(not {_fails(each, literal.variables)})"
                for literal in rule.body
                for each in assumed
                if not literal.negations and literal.predicate == each[0].predicate
            ]
            body = (*rule.body, rule.head)
            failure = (
                f"(and {_all(body)} {' '.join(premises)} {_fails(lemma, rule.head.variables)})"
            )
            failures.append(_exists(_variables(body), failure))
        goal = f"(assert (or false {' '.join(failures)}))"
        return _is_unsatisfiable(self._axioms(assumed) + goal, _LEMMA_EFFORT)

    def _defining(self, predicate: str) -> list[Rule]:
        return [rule for rule in self.rules if rule.head and rule.head.predicate == predicate]

    def _axioms(self, bodies: Iterable[Body]) -> str:
        """What is known of the predicates that the bodies and the constraints depend on."""
        needed = {_PREF, *(x.predicate for body in (*bodies, *self.constraints) for x in body)}
        needed = needed.union(*(self.reach.get(name, ()) for name in needed))
        declarations = ["(declare-sort Item 0)"]
        declarations += [_NAMES_SORT] if needed & (_COMPARISONS.keys() - {"=", "!="}) else []
        facts = []
        # A predicate reaches more than any that it needs, so those are declared before it.
        for name in sorted(
            needed - _COMPARISONS.keys(), key=lambda x: (len({x, *self.reach.get(x, ())}), x)
        ):
            rules = self._defining(name)
            arguments = tuple(f"x{at}" for at in range(int(name.rpartition("/")[2])))
            support = f"(or false {' '.join(_support(rule, arguments) for rule in rules)})"
            is_open = name in self.reach.get(name, ()) or any(rule.is_choice for rule in rules)
            if name not in self.given and not is_open:
                # As a macro it needs no quantifier of its own, which z3 would have to instantiate.
                declarations.append(f"(define-fun |{name}| {_sorted(arguments)} Bool {support})")
                continue
            declarations.append(f"(declare-fun |{name}| ({' Item' * len(arguments)}) Bool)")
            if name not in self.given:
                atom = _literal(Literal(name, arguments))
                facts.append(_for_all(arguments, f"(=> {atom} {support})"))
                facts += [
                    _never((*rule.body, rule.head._replace(negations=1)))
                    for rule in rules
                    if rule.head and not rule.is_choice
                ]
        for body in (*self.constraints, *self.known):
            facts += [_never(body)] if {x.predicate for x in body} <= needed else []
        return "\n".join([*declarations, *(f"(assert {fact})" for fact in facts)])


def _is_unsatisfiable(problem: str, effort: int) -> bool:
    # A context of its own, so that no earlier problem steers this one.
    solver = z3.Solver(ctx=z3.Context())
    solver.set(rlimit=effort, timeout=_MOST_MILLISECONDS)
    solver.from_string(problem)
    return bool(solver.check() == z3.unsat)


def _atom(predicate: str, variables: str, negations: int = 0) -> Literal:
    return Literal(predicate, tuple(variables), negations)


def _variables(body: Body) -> list[str]:
    """All but the anonymous variables under `not`, which belong to their literal."""
    return list(
        dict.fromkeys(v for x in body for v in x.variables if not (x.negations and v[0] == "_"))
    )


def _literal(literal: Literal, mark: str = "") -> str:
    names = [name + mark for name in literal.variables]
    if literal.predicate in _COMPARISONS:
        atom = _COMPARISONS[literal.predicate].format(*names)
    else:
        atom = f"(|{literal.predicate}| {' '.join(names)})" if names else f"|{literal.predicate}|"
    if literal.negations:
        atom = _exists([name for name in names if name[0] == "_"], atom)
    return f"(not {atom})" if literal.negations == 1 else atom


def _all(body: Body, mark: str = "") -> str:
    return f"(and true {' '.join(_literal(literal, mark) for literal in body)})"


def _never(body: Body) -> str:
    return _for_all(_variables(body), f"(not {_all(body)})")


def _fails(lemma: Body, pair: Sequence[str]) -> str:
    """That the lemma does not hold for this pair of its predicate."""
    rest = _exists(_variables(lemma)[2:], _all(lemma[1:]))
    return f"(let ((X {pair[0]}) (Y {pair[1]})) {rest})"


def _support(rule: Rule, arguments: Sequence[str]) -> str:
    """That the rule derives the atom with these arguments."""
    assert rule.head
    places = list(zip(rule.head.variables, arguments, strict=True))
    bound = dict(places)
    same = tuple(Literal("=", place) for place in places if place[1] != bound[place[0]])
    body = rule.body + same
    free = [name for name in _variables(rule.body) if name not in bound]
    formula = _exists(free, _all(body))
    bindings = " ".join(f"({name} {argument})" for name, argument in bound.items())
    return f"(let ({bindings}) {formula})" if bound else formula


def _sorted(variables: Iterable[str]) -> str:
    return f"({' '.join(f'({name} Item)' for name in variables)})"


def _exists(variables: Sequence[str], formula: str) -> str:
    return f"(exists {_sorted(variables)} {formula})" if variables else formula


def _for_all(variables: Sequence[str], formula: str) -> str:
    return f"(forall {_sorted(variables)} {formula})" if variables else formula
