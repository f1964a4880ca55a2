"""Soundness: no mutant of the shipped rules passes a claim that a search of all subsets refutes."""

import functools
import itertools
import random
import re
from collections import Counter

import clingo
import pytest

import logicpref as lp
from tests import oracle
from tests.conftest import ROOT

# Each operator, with the files of it that are mutated.
TARGETS = {
    "prefix": ["prefix"],
    "suffix": ["suffix"],
    "meet": ["meet", "between"],
    "prefix_by_strata": ["prefix_by_strata"],
    "protecting_prefix": ["protecting_prefix", "q_set", "protection", "prefix"],
    "protecting_suffix": ["protecting_suffix", "protection"],
    "protecting_meet": ["protecting_meet", "c_p_plus", "protection", "between"],
    "enumerate": ["all_contractors", "minimality", "detours"],
}
ATOM = re.compile(r"(not )?(\w+)\((\w+), (\w+)\)")
MOST = 4


def mutations(rule):
    """Each way to change one thing in a rule."""
    head, _, body = rule.removesuffix(".").partition(":-")
    literals = re.findall(r"(?:not )?\w+\(.*?\)", body)
    yield ""
    yield f":- {body}."
    yield f"{{ {head} }} :- {body}."
    yield f"1 {{ {head} }} :- {body}."
    yield f"{rule} :- {head}, {body}."
    yield f"{head} :- {body}, not {head}."
    yield f"{head} :- {body}, {head}."
    for left_out in literals:
        yield f"{head} :- {', '.join(x for x in literals if x != left_out)}."
    variables = sorted(set(re.findall(r"\b[A-Z]\w*", rule)))
    for first, second in itertools.combinations(variables, 2):
        yield f"{head} :- {body}, {first} != {second}."
        yield f"{head} :- {body}, not pref({first}, {second})."
        yield f"{head} :- {body}, not pref(_, {first})."
        yield f"{head} :- {body}, not removed({second}, _)."
    for atom in ATOM.finditer(rule):
        sign, name, a, b = atom.groups("")
        changed = [(x, name, a, b) for x in ("", "not ", "not not ")] + [(sign, name, b, a)]
        changed += [(sign, other, a, b) for other in ("pref", "drop", "removed")]
        changed += [(sign, name, *pair) for x in [*variables, "_"] for pair in ((x, b), (a, x))]
        for each in changed:
            yield rule[: atom.start()] + "{}{}({}, {})".format(*each) + rule[atom.end() :]


def mutants(operator):
    """(file, text) for each mutant that clingo accepts, in a seeded order."""
    found = []
    for name in TARGETS[operator]:
        text = re.sub(r"%.*", "", (ROOT / "rules" / f"{name}.lp").read_text("utf-8"))
        for rule in re.findall(r"^[a-z{:][^.]*\.", text, re.MULTILINE):
            flat = " ".join(rule.split())
            others = sorted(set(mutations(flat)) - {flat})
            found += [(name, other, text.replace(rule, other)) for other in others]
    random.Random(operator).shuffle(found)
    for name, rule, text in found:
        try:
            control = clingo.Control(logger=lambda *_: None)
            control.add("base", [], rule)
            control.ground([])
        except RuntimeError:
            continue
        yield name, text


@functools.cache
def requests(size, is_protecting):
    """Every request on exactly that many items, but for their names. Protection is closed."""
    found, names = {}, "abcd"[:size]
    renamings = [dict(zip(names, each, strict=True)) for each in itertools.permutations(names)]
    for prefs in filter(oracle.is_order, oracle.subsets(oracle.chain(names))):
        for drop in oracle.subsets(prefs) if len({*itertools.chain(*prefs)}) == size else ():
            free = prefs - drop if is_protecting else ()
            for protect in filter(oracle.is_transitive, oracle.subsets(free)):
                case = prefs, drop, protect
                shapes = ([sorted((to[a], to[b]) for a, b in x) for x in case] for to in renamings)
                found.setdefault(str(min(shapes)), case)
    return list(found.values())


def answers(path, case):
    control = clingo.Control(["0", "--warn=none"])
    control.load(str(path))
    for name, pairs in zip(("pref", "drop", "protect"), case, strict=True):
        control.add("base", [], "".join(f"{name}({a},{b})." for a, b in pairs))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return {
            frozenset(
                tuple(map(str, atom.arguments))
                for atom in model.symbols(atoms=True)
                if atom.match("removed", 2)
            )
            for model in models
        }


minimal_contractors = functools.cache(oracle.minimal_contractors)


def truths(case, removed):
    prefs, drop, protect = case
    protecting = minimal_contractors(*case)
    meet = set().union(*protecting)
    return {
        "contractor": oracle.is_contractor(prefs, drop, removed),
        "minimal": removed in minimal_contractors(prefs, drop),
        "protects": not removed & protect,
        "smallest": removed in protecting and len(removed) == min(map(len, protecting)),
        "inside_meet": removed <= meet,
        "holds_minimal": removed >= meet,
        "vacuity": bool(drop) or not removed,
        "recovery": oracle.closure(prefs - removed | drop) >= prefs,
    }


CLAIMS = list(truths((frozenset(),) * 3, frozenset()))


def failures(path, case):
    verdicts = [truths(case, removed) for removed in answers(path, case)]
    return [x for x in CLAIMS if not verdicts or not all(each[x] for each in verdicts)]


def judge_mutants(operator, count, claims, folder):
    tally = Counter()
    for number, (name, text) in enumerate(itertools.islice(mutants(operator), count)):
        copy = lp.copy_rules(folder / str(number))
        (copy / f"{name}.lp").write_text(text, encoding="utf-8")
        path = copy / f"{operator}.lp"
        try:
            proofs = {claim: lp.prove(path, claim, items=MOST) for claim in claims}
        except lp.RuleError as error:
            assert re.search("neither an input nor defined|no operator", str(error)), text
            continue
        is_protecting = "nothing is protected" not in str(proofs["contractor"])
        fewest = {}
        for size in (0, 2, 3, MOST):
            for case in requests(size, is_protecting) if fewest.keys() < set(CLAIMS) else ():
                fewest = dict.fromkeys(failures(path, case), size) | fewest
        for claim, proof in proofs.items():
            tally[proof.status] += 1
            found, where = proof.counterexample, (claim, text)
            if claim in fewest:
                assert proof.status == "refuted", where
                assert proof.items <= fewest[claim], where
            if found is None:
                continue
            if "undecided" in found.reason:
                with pytest.raises(lp.UndecidedError):
                    lp.contract(found.prefs, found.drop, found.protect, engine="matrix", rules=path)
            else:
                case = tuple(map(frozenset, (found.prefs, found.drop, found.protect)))
                assert claim in failures(path, case), where
            # With the search cut short, it is z3 and the test of descent that must not pass it.
            if proof.items > 2:
                tally["false, and put to z3"] += 1
                assert lp.prove(path, claim, items=2).status == "bounded", where
    print(operator, dict(tally))
    return tally


def test_a_few_mutants(hasty, tmp_path):
    tally = judge_mutants("prefix", 3, ["contractor"], tmp_path)
    assert tally["false, and put to z3"]


@pytest.mark.slow
@pytest.mark.parametrize("operator", TARGETS)
def test_many_mutants(operator, hasty, tmp_path):
    # With protection there are ten times the requests to try.
    tally = judge_mutants(operator, 10 if "prot" in operator else 20, CLAIMS, tmp_path)
    assert tally["refuted"]
    assert tally["proved"] + tally["bounded"]
