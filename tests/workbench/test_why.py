"""Every step of a derivation is a true instance of its rule, as judged by plain clingo."""

import copy
import csv
import gc
import json
import pickle
import random
import re
from dataclasses import FrozenInstanceError, replace

import clingo
import pytest
from clingo import ast

from logicpref.datalog.source import read_source
from logicpref.deadline import time_limited
from logicpref.errors import LogicPrefError, TimeLimitError
from logicpref.workbench.why.derive import Explainer
from tests.conftest import ROOT

STRING = r'"(?:[^"\\]|\\.)*"'


def answer_sets(program, constants=None, limit=2):
    options = [f"--const={name}={value}" for name, value in (constants or {}).items()]
    control = clingo.Control([str(limit), "--warn=none", "--opt-mode=ignore", *options])
    control.add(program)
    control.ground()
    with control.solve(yield_=True) as models:
        return [{str(atom) for atom in model.symbols(atoms=True)} for model in models]


def as_facts(atoms):
    return "".join(f"{atom}.\n" for atom in atoms)


def steps_of(root):
    found, stack = {}, [root]
    while stack:
        if id(step := stack.pop()) not in found:
            found[id(step)] = step
            stack += step.premises
    return list(found.values())


def substitute(text, bindings):
    return re.sub(
        rf"{STRING}|\w+", lambda x: f"({bindings[x[0]]})" if x[0] in bindings else x[0], str(text)
    )


class Case:
    """One answer set, with an explainer and a judge that share no code."""

    def __init__(self, files, model, facts=(), constants=None):
        self.files, self.model, self.constants = files, model, constants or {}
        self.facts = dict.fromkeys(facts, "given")
        self.why = Explainer(files, self.facts, self.constants, model, str, str).why
        self.definitions = " ".join(re.findall(r"#const.*", "\n".join(x.code for x in files)))
        self.judged = set()

    def gives(self, rules, atoms=None):
        """Whether rules for `yes` fire, on the answer set or on just these atoms."""
        facts = as_facts(self.model if atoms is None else atoms)
        return "yes" in answer_sets(self.definitions + facts + rules, self.constants)[0]

    def readings(self, step):
        """The body of each way for the step's rule to give its atom, under its bindings."""
        parsed = []
        ast.parse_string(step.rule, parsed.append)
        for rule in parsed[1].unpool():
            head = rule.head
            plain = [x for x in rule.body if "{" not in str(x) and ":" not in str(x)]
            outside = " ".join(re.sub(r"\{.*\}", "", str(x)) for x in rule.body if "{" in str(x))
            names = re.findall(r"\w+", " ".join([outside, *map(str, plain)]))
            shared = {x: y for x, y in step.bindings.items() if x in names}
            body = [substitute(x, shared) for x in rule.body]
            if head.ast_type == ast.ASTType.Literal:
                options = [(head, [])]
            elif head.ast_type == ast.ASTType.HeadAggregate:
                options = [(x.condition.literal, x.condition.condition) for x in head.elements]
            else:
                options = [(x.literal, x.condition) for x in head.elements]
            for literal, condition in options:
                if not literal.sign:
                    own = [f"{literal} = {step.atom}", *condition]
                    local = set(re.findall(r"\b[A-Z]\w*", str(head))) - set(names)
                    values = {name: f"Head{name}" for name in local} | dict(step.bindings)
                    yield "; ".join([*body, *(substitute(x, values) for x in own)])

    def fires(self, step, atoms=None):
        return self.gives("".join(f"yes :- {body}.\n" for body in self.readings(step)), atoms)

    def check(self, atom):
        root = self.why(atom)
        assert (root.atom, root.holds) == (atom, atom in self.model)
        assert (root.kind == "underived") != root.holds
        for step in steps_of(root):
            if step not in self.judged:
                self.check_step(step)
                self.judged.add(step)
        return root

    def check_step(self, step):
        if step.predicate:
            assert step.holds == (step.atom in self.model)
        else:
            assert step.holds == self.gives(f"yes :- {step.atom}.")
        if step.kind == "fact" and not step.rule:
            assert step.atom in self.facts
        if not step.rule:
            assert step.kind not in ("rule", "chosen", "failed", "unchosen")
            return
        (file,) = (x for x in self.files if str(x.path) == step.file)
        from_line = " ".join("\n".join(file.code.split("\n")[step.line - 1 :]).split())
        assert 0 <= from_line.find(step.rule) < len(file.place(step.line).text)
        if step.kind == "external":
            assert step.rule.startswith("#external")
            return
        self.check_literals(step)
        if step.kind == "failed":
            assert not self.fires(replace(step, bindings={}))
            *met, last = step.premises
            assert all(x.kind in ("present", "absent", "test") for x in met)
            assert all(x.holds != (x.kind == "absent") for x in met)
            assert (last.kind, last.holds) in {
                ("missing", False),
                ("blocked", True),
                ("test", False),
            }
        else:
            assert self.fires(step)
            assert (step.kind in ("chosen", "unchosen")) == self.is_choice(step)
            self.check_premises(step)

    def check_literals(self, step):
        """Each atom among the premises is a literal of the rule, with its sign."""
        parts = [part for body in self.readings(step) for part in body.split("; ")]
        found = (re.fullmatch(r"((?:not )*)(-?\w+(\([^:{}]*\))?)", part) for part in parts)
        literals = [(x[1] == "not ", x[2]) for x in found if x]
        for premise in (x for x in step.premises if x.predicate):
            is_negated = premise.kind in ("absent", "blocked")
            terms = [term for negated, term in literals if negated == is_negated]
            bound = [x for x in terms if not re.search(r"\b[A-Z]", x)]
            assert self.gives("".join(f"yes :- {x} = {premise.atom}." for x in bound))

    def is_choice(self, step):
        parsed = []
        ast.parse_string(step.rule, parsed.append)
        return parsed[1].head.ast_type != ast.ASTType.Literal

    def check_premises(self, step):
        """The atoms shown are enough, no `not` is left out, and the step is not below itself."""
        shown = [y for x in step.premises for y in (x.premises if x.kind == "test" else [x])]
        if not any(x.kind == "test" and ("not" in x.atom or ":" in x.atom) for x in step.premises):
            assert self.fires(step, {x.atom for x in shown if x.holds and x.predicate})
        if not re.search("[{;]|:(?!-)", step.rule):
            nots = len(re.findall(r"\bnot (?!not)", step.rule))
            assert nots == sum(x.kind == "absent" for x in step.premises) + step.rule.count(
                "not not"
            )
        for test in (x for x in step.premises if x.kind == "test" and "not" not in x.atom):
            assert self.gives(f"yes :- {test.atom}.", {x.atom for x in test.premises})
        if step.holds:
            below = [x for premise in step.premises for x in steps_of(premise)]
            assert step.atom not in {x.atom for x in below if x.rule}
            leaves = sum(x.kind == "present" for x in step.premises)
            assert leaves <= step.rule.count("not not")


@pytest.fixture
def cases(tmp_path):
    def make(program, facts=(), constants=None, limit=2):
        path = tmp_path / "r.lp"
        # The text stands in for the code, so that strings may hold any letter.
        path.write_text(program.encode("ascii", "replace").decode())
        file = read_source(path)
        file = file if program.isascii() else replace(file, code=program, written=program)
        models = answer_sets(program + as_facts(facts), constants, limit)
        return [Case([file], model, facts, constants) for model in models]

    return make


TEMPLATES = [
    "P(X) :- Q(X).",
    "P(X) :- Q(X), not R(X).",
    "P(X) :- d(X), not Q(X).",
    "P(Y) :- Q(X), e(X,Y).",
    "P(Y) :- P(X), e(X,Y),\n    not Q(Y).",
    "P(X) :- d(X), not not Q(X).",
    "P(X) :- e(X,_), not e(_,X).",
    "P(X+1) :- Q(X), X < k.",
    "P(X*Y) :- Q(X), R(Y), X*Y <= 3.",
    "P(X\\2) :- Q(X), not R(3/X).",
    "P(1..2) :- Q(2..3).",
    "P(0;3) :- Q(1;2), not R(0..1).",
    "P(k).",
    "P(X) :- X = 0..2, not Q(X+1).",
    "P(X) :- 0 < X, X < 3, not Q(X).",
    "-P(X) :- d(X), not P(X).",
    "P(X) :- -Q(X).",
    't(f(X,"a, (b")) :- Q(X). P(X) :- t(f(X,_)).',
    "{ P(X) } :- Q(X).",
    "1 { P(X) : d(X), not Q(X); R(0) } 2.",
    "{ P(X) : e(X,Y) } 1 :- Q(Y), #count { X : R(X) } < 3.",
    "#sum { X : P(X) : d(X) } 3 :- Q(_).",
    "P(X); Q(X) :- R(X).",
    "P(X) : e(X,Y); Q(Y) :- d(Y).",
    "P(X) :- d(X), #count { Y : Q(Y), e(Y,X) } >= 1.",
    "P(X) :- d(X), #sum { Y : Q(Y); -1,Y : R(Y) } > X.",
    "P(X) :- d(X), not 2 { Q(Y) : d(Y) }.",
    "P(X) :- d(X), 2 { Q(0..3); not R(X) }.",
    "P(N) :- N = #count { Y : e(X,Y) }, Q(X).",
    "P(X) :- d(X), X = #max { Y : Q(Y), Y != X+1 }.",
    "P(X) :- d(X), Q(Y) : e(Y,X).",
    "P(X) :- d(X), Y <= X : Q(Y).",
    "P(X) :- d(X), not Q(Y) : R(Y), Y > X.",
    "P(X) :- d(X), Q(Y) : R(Y), Y < X.",
]


SLOW_SEEDS = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(len(TEMPLATES), 400)]


@pytest.mark.parametrize("seed", [*range(len(TEMPLATES)), *SLOW_SEEDS])
def test_every_step_of_a_random_program_is_a_true_instance(cases, seed):
    rng = random.Random(seed)
    found = []
    while not found:
        lines = ["#const k = 2.", "d(0..3).", "#show p/1."]
        for template in [TEMPLATES[seed % len(TEMPLATES)], *rng.sample(TEMPLATES, 5)]:
            names = {ord(letter): rng.choice("pqr") for letter in "PQR"}
            lines.append(template.translate(names))
        facts = [f"e({rng.randrange(4)},{rng.randrange(4)})" for _ in range(4)]
        facts += [f"{rng.choice('pqr')}({rng.randrange(4)})" for _ in range(2)]
        found = cases("\n".join(lines) + "\n", facts, rng.choice([{}, {"k": "3"}]))
    asked = {f"{name}({number})" for name in ("p", "q", "r", "-p") for number in range(4)}
    for atom in sorted(asked | found[-1].model):
        found[-1].check(atom)


def with_includes(path, found):
    if path not in found:
        found[path] = read_source(path)
        for name, _ in found[path].includes:
            with_includes(path.with_name(name), found)
    return list(found.values())


@pytest.mark.parametrize("path", sorted((ROOT / "rules").glob("*.lp")), ids=lambda x: x.stem)
def test_every_step_of_a_shipped_file_is_a_true_instance(path):
    rng = random.Random(path.stem)
    files = with_includes(path, {})
    code = "\n".join(file.code for file in files)
    pairs = [f"({x},{y})" for x in "abcde" for y in "abcde" if x < y]
    models = []
    while not models:
        facts = [f"pref{pair}" for pair in pairs]
        for name in ("drop", "drop", "protect", "asked", "add", "open", "first", "second"):
            facts.append(name + rng.choice(pairs))
        facts += ["pref_type(1)", "pref_type(2)", "pref_type(3)", "drop_type(3)"]
        facts.append("composition(1,2,3)")
        models = answer_sets(code + as_facts(facts))
    case = Case(files, models[-1], facts)
    derived = sorted(case.model - set(facts))
    heads = sorted(set(re.findall(r"^\W*(\w+)\(\w+, \w+\)", code, re.MULTILINE)))
    others = [name + pair for name in heads for pair in pairs if name + pair not in case.model]
    assert derived or others
    for atoms in (derived, others):
        for atom in rng.sample(atoms, min(len(atoms), 4)):
            case.check(atom)


def test_the_judge_refuses_false_steps(cases):
    (case,) = cases("p(X) :- q(X), not r(X).", ["q(1)", "q(2)", "r(2)"])
    step = case.check("p(1)")
    for change in (
        {"bindings": {"X": "2"}},
        {"premises": step.premises[:1]},
        {"premises": step.premises[1:]},
        {"premises": (*step.premises, step)},
        {"line": 2},
    ):
        with pytest.raises(AssertionError):
            case.check_step(replace(step, **change))


def text_of(case, atom):
    return str(case.why(atom)).replace(str(case.files[0].path), "r.lp")


def test_the_text_shows_rules_bindings_and_not_premises(cases):
    program = 'x("é"). p(X) :- q(X,"thé"),\n  not r(X), X > 0. y.'
    (case,) = cases(program, ['q(1,"thé")', 'q(2,"thé")', "r(2)"])
    rule = 'p(X) :- q(X,"thé"), not r(X), X > 0.'
    assert text_of(case, "p( 1 )").split("\n") == [
        "p(1)  follows  [r.lp, line 1]",
        f"  | {rule}",
        "  | with X = 1",
        '  q(1,"thé")  is a fact  (given)',
        "  not r(1)",
        "  1 > 0  is true",
    ]
    assert text_of(case, "p(2)").split("\n") == [
        "p(2)  does not hold",
        "  this rule fails  [r.lp, line 1]",
        f"    | {rule}",
        "    | with X = 2",
        "    2 > 0  is true",
        '    q(2,"thé")  holds',
        "    needs not r(2), but that holds",
        "      r(2)  is a fact  (given)",
    ]
    assert text_of(case, "z(1)") == "z(1)  does not hold  (no rule or fact gives it)"


def test_each_rule_that_could_give_an_atom_shows_its_furthest_bindings(cases):
    program = "p(X) :- e(X,Y), e(Y,Z), goal(Z).\np(7) :- e(1,2).\np(X) :- e(X,_), not e(_,4)."
    (case,) = cases(program, ["e(1,2)", "e(1,3)", "e(3,4)"])
    first, second = case.check("p(1)").premises
    assert (first.line, second.line) == (1, 3)
    assert first.bindings == {"X": "1", "Y": "3", "Z": "4"}
    assert first.premises[-1].atom == "goal(4)"
    assert second.premises[-1].premises[0].atom == "e(3,4)"


def test_choices_disjunctions_and_loops_through_not_say_what_was_chosen(cases):
    (case,) = cases("1 { a; b } 1. c; d. e :- not f. f :- g. g :- not e. :- b. :- d. :- f.")
    assert [case.check(atom).kind for atom in "ac"] == ["chosen", "chosen"]
    for atom, rival in ("ba", "dc"):
        (step,) = case.check(atom).premises
        assert (step.kind, step.note) == ("unchosen", f"the rule is met with {rival}")
    assert "because e holds" in case.check("e").premises[0].note
    (forced,) = cases("e :- not f. f :- not e, g.")
    assert forced.check("e").premises[0].note is None


def test_positive_loops_are_left_by_their_way_in(cases):
    (case,) = cases("a :- b. b :- a. b :- c. { c }. :- not a.")
    assert [step.atom for step in steps_of(case.check("a"))] == ["a", "b", "c"]
    (case,) = cases("a; b. a :- b. b :- a.")
    assert {case.check(atom).kind for atom in "ab"} == {"chosen", "rule"}
    (case,) = cases("a; b. a :- c. c :- b. b :- s. c; z. { s }. :- not s.")
    assert case.check("a").kind == "rule"


def test_a_recursive_aggregate_rests_only_on_founded_atoms(cases):
    program = "on(X) :- e(_,X), #count { Y : on(Y), e(Y,X) } >= 2."
    edges = ["e(a,x)", "e(b,x)", "e(y,x)", "e(x,y)", "e(a,y)"]
    (case,) = cases(program, ["on(a)", "on(b)", *edges])
    case.check("on(y)")
    counted = case.check("on(x)").premises[1].premises
    kinds = {step.atom: step.kind for step in counted if step.predicate == "on"}
    assert kinds == {"on(a)": "fact", "on(b)": "fact", "on(y)": "present"}


def test_a_false_conditional_literal_shows_a_counterexample(cases):
    (case,) = cases("all :- ok(X) : d(X). d(1..3). ok(1;3). wide :- ok(X..X) : d(X).")
    assert case.why("wide").premises[0].premises[-1].premises[-1].atom == "ok(2)"
    test = case.check("all").premises[0].premises[-1]
    assert [(x.kind, x.atom) for x in test.premises] == [("present", "d(2)"), ("missing", "ok(2)")]


def test_externals_and_directives(cases):
    program = """{ d(1) }. :- d(1). #external on(X) : d(X). [true]
        #external off. a :- on(1), not off.
        #minimize { 1 : a }. #heuristic a. [1, true] #edge (1, 2) : a. #show 1 : a."""
    (case,) = cases(program)
    assert case.check("a").premises[0].kind == "external"
    assert case.check("off").premises[0].kind == "external"


def test_all_is_shown_in_the_users_names(cases):
    (case,) = cases("p(X) :- q(X), not r(X), X != z.", ["q(i0)"])
    names = {"i0": ("tea", float("nan"))}
    explainer = Explainer(
        case.files, case.facts, {}, list(case.model), names.get, lambda x: x.replace("i0", "Tea")
    )
    root = explainer.why("p(i0)")
    assert (root.predicate, root.arguments) == ("p", (names["i0"],))
    assert "i0" not in str(root) + root.to_json()
    assert json.loads(root.to_json())["steps"][0]["arguments"] == [["tea", "nan"]]
    with pytest.raises(FrozenInstanceError):
        root.holds = False


@pytest.mark.parametrize(
    "text", ["p(X)", "p(", "3", "", "(a,b)", "pé", "p(1\\0)", "p(1..2)", "p(4294967297)", "a\0b"]
)
def test_what_is_no_ground_atom_is_refused(cases, text):
    with pytest.raises(LogicPrefError, match="is not a ground atom"):
        cases("p(1).")[0].why(text)


def test_a_set_that_is_no_answer_is_refused(cases):
    files = cases("a :- b. b :- a. c.")[0].files
    for atom in "ac":
        with pytest.raises(LogicPrefError, match="no answer set"):
            Case(files, {"a", "b"}).why(atom)


def test_the_time_limit_is_respected(cases):
    (case,) = cases("n(0). n(X+1) :- n(X), X < 20000.")
    with pytest.raises(TimeLimitError), time_limited(0.05):
        case.why("n(20000)")
    assert case.why("n(3)").holds


def test_shared_steps_are_printed_once(cases):
    (case,) = cases("a(0). b(0). a(X+1) :- a(X), b(X), X < 40. b(X+1) :- a(X), b(X), X < 40.")
    assert str(case.why("a(40)")).count("| with") == 79


@pytest.mark.slow
def test_a_chain_of_2000_steps(cases):
    (case,) = cases("n(0). n(X+1) :- n(X), X < 2000.")
    root = case.why("n(2000)")
    steps = json.loads(root.to_json())["steps"]
    step, atoms = steps[0], []
    while step["premises"]:
        atoms.append(step["atom"])
        step = steps[step["premises"][0]]
    assert atoms == [f"n({number})" for number in range(2000, 0, -1)]
    assert str(root).count("| with") == 2000
    assert max(len(line) - len(line.lstrip()) for line in str(root).split("\n")) < 40
    assert "n(2000)" in repr(root)
    for twin in (pickle.loads(pickle.dumps(root)), copy.deepcopy(root)):
        assert twin == root != root.premises[0]
        assert hash(twin) == hash(root)
    del case, root, twin
    gc.collect()


@pytest.mark.slow
def test_the_nhl_case(shared):
    def rows(name):
        with (shared / "cases" / "nhl" / name).open() as file:
            return list(csv.reader(file))[1:]

    below = {}
    for better, worse in rows("prefs.csv"):
        below.setdefault(better, set()).add(worse)
    for via, lower in below.items():
        for own in below.values():
            own |= lower if via in own else set()
    facts = [f'pref("{x}","{y}")' for x in below for y in below[x]]
    facts += [f'drop("{x}","{y}")' for x, y in rows("drop.csv")]
    removed = [f'removed("{x}","{y}")' for x, y in rows("removed_prefix.csv")]
    case = Case([read_source(ROOT / "rules" / "prefix.lp")], {*facts, *removed}, facts)
    for atom in removed[:: len(removed) // 20]:
        for premise in case.why(atom).premises:
            assert premise.holds == (premise.atom in case.model) == case.why(premise.atom).holds
