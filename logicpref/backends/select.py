"""Tells the kind of relation that a user passed, and picks the engine for it."""

import os
import sys
from collections.abc import Iterable
from typing import Any

from logicpref.backends.finite.backend import FiniteKind
from logicpref.backends.finite.relation import Relation, as_relation, renumbered_like
from logicpref.backends.protocol import Kind
from logicpref.datalog.program import Program
from logicpref.errors import LogicPrefError

ENGINES = ("auto", "clingo", "pydatalog", "matrix", "sql", "formula")


def gather(prefs: Any, *others: Any) -> tuple[Kind[Any], list[Any]]:
    """The kind of `prefs` with its quickest engine, and all the arguments as that kind.

    A relation held elsewhere, such as in a database, answers this itself in `_gather(others)`.
    """
    if hasattr(prefs, "_gather"):
        gathered: tuple[Kind[Any], list[Any]] = prefs._gather(others)
        return gathered
    if is_formula(prefs):
        return _gather_formulas(prefs, others)
    if any(map(is_formula, others)):
        raise LogicPrefError(
            "The preferences are a finite set of pairs, so the pairs that go with them cannot be "
            "text or a formula. Give a list of pairs, as in [('a', 'b')]."
        )
    first = as_relation(prefs)
    return FiniteKind(), [first, *(renumbered_like(first, each) for each in others)]


def is_formula(value: object) -> bool:
    # No Formula can exist before its module is loaded, and finite work should not load it.
    module = sys.modules.get("logicpref.backends.formula.formula")
    return isinstance(value, (str, getattr(module, "Formula", str)))


def choose_engine(kind: Kind[Any], engine: str, program: Program, prefs: Any) -> Kind[Any]:
    """The kind that runs an operator on the engine asked for."""
    if not isinstance(prefs, Relation):
        if engine not in ("auto", kind.engine):
            raise LogicPrefError(
                f"These preferences run on the {kind.engine} engine only, not on {engine}. "
                "Leave the engine at auto."
            )
        return kind
    if engine == "formula":
        raise LogicPrefError("The formula engine takes formulas, not a finite set of pairs.")
    return FiniteKind.choose(engine, program, len(prefs))


def _gather_formulas(prefs: Any, others: Iterable[Any]) -> tuple[Kind[Any], list[Any]]:
    from logicpref.backends.formula.diagrams.algebra import FormulaKind
    from logicpref.backends.formula.formula import Formula

    if isinstance(prefs, str) and os.path.isfile(prefs):
        raise LogicPrefError(
            f"Text stands for a formula, but {prefs} is a file. Load it first: with "
            "read_relation(path) if it holds pairs, or else as the text of a Formula."
        )
    arguments = [Formula(each) if isinstance(each, str) else each for each in (prefs, *others)]
    kind = FormulaKind([each for each in arguments if isinstance(each, Formula)])

    def of_pairs(pairs: Any) -> Formula:
        if not isinstance(pairs, Iterable):
            raise LogicPrefError(f"Expected a formula or pairs of rows, but got {pairs!r}.")
        union = None
        for pair in pairs:
            single = kind.single(require_pair(pair))
            union = single if union is None else union | single
        return Formula("false") if union is None else union

    formulas = [each if isinstance(each, Formula) else of_pairs(each) for each in arguments]
    return FormulaKind(formulas), formulas


def require_pair(pair: Any) -> tuple[Any, Any]:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise LogicPrefError(f"{pair!r} is not a (better, worse) pair.")
    return pair[0], pair[1]
