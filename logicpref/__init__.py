"""Preference contraction: give up a preference, and learn what else must go.

The names in `__all__` are the whole public interface; the submodules are internal. Each name is
loaded on first use, so that importing the package costs next to nothing.
"""

import importlib
from typing import Any

_HOMES = {
    "errors": "LogicPrefError OrderError ProtectionError RuleError UndecidedError FormulaError "
    "FileError LimitError TimeLimitError",
    "relation": "Relation",
    "verdict": "Verdict",
    "operators.contract": "contract",
    "operators.contraction": "Contraction",
    "operators.check": "check Check",
    "operators.explain": "Explanation",
    "operators.rule_files": "copy_rules plan",
    "operators.enumeration": "minimal_contractors count_minimal_contractors verify_meet "
    "MeetVerification",
    "formula.formula": "Formula",
    "queries.winnow": "winnow",
    "queries.change": "rewinnow",
    "queries.materialise": "materialise",
    "databases.database": "Database",
    "databases.winnow_sql": "to_sql",
    "referee.crosscheck": "crosscheck",
    "operators.revise": "revise Revision",
    "operators.states": "revise_state contract_state",
    "explorer": "Explorer",
    "pictures.draw": "draw",
    "formats.relations": "read_relation write_relation",
    "formats.tables": "read_table",
    "formats.convert": "from_networkx to_networkx from_frame to_frame",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'logicpref' has no attribute {name!r}")
    value = getattr(importlib.import_module(f"logicpref.{_HOME_OF[name]}"), name)
    globals()[name] = value
    return value
