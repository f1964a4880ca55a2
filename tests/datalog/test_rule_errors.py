"""A mistake in a rule file is reported by file and line, and no rule file runs code."""

import pytest

import logicpref as lp
from tests.oracle import pairs

EVERYTHING = "removed(A, B) :- pref(A, B).\n"


@pytest.fixture
def contract(tmp_path):
    def run(text, engine="auto", size=3):
        file = tmp_path / "mine.lp"
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return lp.contract(lp.Relation.chain(range(size)), [(0, 2)], engine=engine, rules=file)

    return run


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("removed(A, B) :- pref(A, B) drop(A, B).", "syntax error"),
        ("removed(A, B) :- pref(A, B)", "syntax error"),
        ("removed(A, C) :- pref(A, B).", "unsafe variable C"),
        ("removed(A, B) :- prefs(A, B).", "(?s)prefs/2 is neither.*Did you mean 'pref/2'"),
        ("{ removed(A, B) : dorp(A, B) }.", "dorp/2 is neither"),
        ("removed(A) :- pref(A, _).", "takes two arguments"),
        ("#script (python)\nraise SystemExit\n#end.", "#script is refused"),
        ("removed(A, B) :- pref(A, B), A = @f(B).", "external functions"),
        ('#include "prefx.lp".', "(?s)no file prefx.lp.*Did you mean 'prefix.lp'"),
        ("#include <incmode>.", "only #include"),
        ("#program step(t).", "only the base program"),
        ("removed(A, B) :- préf(A, B).", "'é' may only stand in a comment"),
        ("p(4294967297).", "would wrap an integer"),
        ("p(0x100000001).", "would wrap an integer"),
        ("%* never closed", "never closed"),
        (f"p({'f(' * 5000}1{')' * 5000}).", "nest deeper"),
        (f"p({'1+' * 50_000}1).", "longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_located(contract, line, message):
    with pytest.raises(lp.RuleError, match=r"mine\.lp, line 3") as caught:
        contract(f"% A comment.\n{EVERYTHING}{line}\n")
    caught.match(message)


def test_a_script_in_an_included_file_is_refused_too(contract, tmp_path):
    (tmp_path / "other.lp").write_text("#script (lua) #end.")
    with pytest.raises(lp.RuleError, match=r"other\.lp, line 1: #script"):
        contract(f'#include "other.lp".\n{EVERYTHING}')


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_comments_may_say_anything_in_any_encoding(contract, encoding):
    text = f'% café: #script\r\n%* %* #include "x". *%\r\n*%\r\n{EVERYTHING}'
    assert contract(text.encode(encoding)).kept == set()


@pytest.mark.parametrize(
    ("line", "construct"),
    [
        ("{ extra(A) } :- pref(A, _).", "a choice"),
        ("extra(A + 1) :- pref(A, _).", "arithmetic"),
        ("extra(A) :- pref(A, _), #count { B : pref(A, B) } > 1.", "an aggregate"),
        ("extra(A, B, C) :- pref(A, B), pref(B, C).", "3 arguments"),
        ("extra(A) :- pref(A, B), A < B.", "comparing items"),
        (":- pref(A, A).", "integrity constraint"),
        ("extra(A) :- pref(A, _), not not drop(A, A).", "double negation"),
        (
            "extra(A) :- drop(A,B), drop(A,C), drop(A,D), drop(B,C), drop(B,D), drop(C,D).",
            "four variables",
        ),
    ],
)
def test_other_engines_refuse_what_auto_hands_to_clingo(contract, line, construct):
    for engine in ("matrix", "pydatalog", "sql"):
        with pytest.raises(lp.RuleError, match=rf"mine\.lp, line 2: .*{construct}.* portable"):
            contract(EVERYTHING + line, engine)
    assert contract(EVERYTHING + line, size=40).engine == "clingo"


@pytest.mark.parametrize("engine", ["clingo", "matrix", "pydatalog", "sql"])
@pytest.mark.parametrize(
    "text",
    [
        "removed(A, B) :- drop(A, B), not removed(A, B).",
        EVERYTHING + "unused(A, B) :- drop(A, B), not unused(A, B).",
        "removed(A, B) :- drop(A, B), not stays(A, B)."
        "stays(A, B) :- drop(A, B), not removed(A, B).",
    ],
)
def test_undecided_pairs_are_an_error_with_an_example(contract, engine, text):
    with pytest.raises(lp.UndecidedError, match="undecided for 0 > 2") as caught:
        contract(text, engine)
    assert caught.value.witness == (0, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("other(A, B) :- pref(A, B).", "no rule that defines removed"),
        (EVERYTHING + ":- removed(_, _).", "no answer set"),
        ("removed(A, B + 50) :- pref(A, B).", "not items"),
    ],
)
def test_rules_without_a_usable_answer_say_so(contract, text, message):
    with pytest.raises(lp.RuleError, match=message):
        contract(text)


def test_a_users_own_show_and_optimisation_are_honoured(contract):
    text = """#include "all_contractors.lp". #show kept/2.
        #minimize { 1, A, B : removed(A, B);
                    5, A : removed(A, B), not pref(_, A), not drop(A, B) }."""
    assert contract(text).removed == {(int(a), int(b)) for a, b in pairs("02 12")}


def test_a_constant_that_is_no_item_is_allowed(contract):
    text = "side(left; right). next(A, none) :- drop(A, _). next(A, B) :- pref(A, B)."
    assert (
        contract(text + "removed(A, B) :- pref(A, B), next(A, B), side(S), S != left.").kept
        == set()
    )
