"""Tells the kind of relation that a caller passed."""

import os
from typing import Any, cast

from logicpref.backends.finite.relation import FiniteBackend, as_relation
from logicpref.backends.protocol import Backend, declared_backend
from logicpref.errors import LogicPrefError

ENGINES = ("auto", "clingo", "pydatalog", "matrix", "sql", "formula")


class Changed:
    """The result of a change. Given as preferences, it stands for its `kept`."""


def kept_of(prefs: Any) -> Any:
    return cast(Any, prefs).kept if isinstance(prefs, Changed) else prefs


def gather(prefs: object, *others: object) -> tuple[Backend[Any], list[Any]]:
    """The backend of `prefs`, and all the arguments as its kind of relation."""
    if isinstance(prefs := kept_of(prefs), str):
        prefs = _formula(prefs)
    elif declared_backend(prefs) is None:
        prefs = as_relation(prefs)
    return backend_of(prefs).gather(prefs, others)


def backend_of(value: object) -> Backend[Any]:
    """Text stands for a formula, and whatever is of no other kind for pairs."""
    if isinstance(value, str):
        from logicpref.backends.formula.formula import FormulaBackend

        return FormulaBackend([])
    return declared_backend(value) or FiniteBackend()


def _formula(text: str) -> object:
    from logicpref.backends.formula.formula import Formula

    if os.path.isfile(text):
        raise LogicPrefError(
            f"Text stands for a formula, but {text} is a file. Load it first: with "
            "read_relation(path) if it holds pairs, or else as the text of a Formula."
        )
    return Formula(text)
