"""Revision and contraction of restricted preference states, by sentences (paper, section 10.3)."""

from typing import Any

from logicpref.backends.order import require_order
from logicpref.backends.select import gather
from logicpref.datalog.loader import shipped
from logicpref.errors import LogicPrefError
from logicpref.operators.contract import contract


def revise_state(prefs: Any, *, positive: Any = (), negative: Any = ()) -> Any:
    """The paper's R * S (Proposition 5): the order in which the sentences hold.

    A pair (a, b) is the sentence `a > b` in `positive`, and `not a > b` in `negative`; a set of
    sentences is all one or all the other. Positive ones give the closure of the union or, if that
    has a cycle, the empty relation. Negative ones give what the meet contractor keeps.

    >>> from logicpref import Relation
    >>> revise_state(Relation.chain("ab"), positive=[("b", "c")])
    Relation([('a', 'b'), ('a', 'c'), ('b', 'c')])
    >>> revise_state(Relation.chain("ab"), positive=[("b", "a")])
    Relation([])
    """
    kind, (prefs, positive, negative) = gather(prefs, positive, negative)
    if kind.example(positive) is None:
        return contract(prefs, negative, method="meet", ignore_extra=True).kept
    if kind.example(negative) is not None:
        raise LogicPrefError(
            "A set of sentences is either positive or negative. Change the state twice, "
            "or use revise() to add and drop at once."
        )
    require_order(kind, prefs)
    facts = {"pref": prefs, "add": positive}
    return kind.run(shipped("state_revision"), facts, ["state"])["state"]


def contract_state(prefs: Any, *, positive: Any = (), negative: Any = ()) -> Any:
    """The paper's contraction of a state: its revision by the complement of the sentences.

    >>> from logicpref import Relation
    >>> contract_state(Relation.chain("abc"), positive=[("a", "b")])
    Relation([('a', 'c'), ('b', 'c')])
    """
    return revise_state(prefs, positive=negative, negative=positive)
