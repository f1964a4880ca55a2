"""Preference contraction: give up a preference, and learn what else must go.

The names in `__all__` are the whole public interface; the submodules are internal. Each name is
loaded on first use, so that importing the package costs next to nothing.
"""

import importlib
from typing import TYPE_CHECKING

_HOMES = {
    "backends.sql.database": "Database",
    "queries.sql.printed": "to_sql",
    "errors": "LogicPrefError OrderError ProtectionError RuleError UndecidedError FormulaError "
    "FileError LimitError TimeLimitError",
    "operators.explorer": "Explorer",
    "files.pairs.interop": "from_networkx to_networkx from_frame to_frame",
    "files.api": "read_relation write_relation read_table",
    "backends.formula.formula": "Formula",
    "operators.check": "check",
    "operators.contract": "contract",
    "operators.contraction": "Contraction",
    "operators.enumeration": "minimal_contractors count_minimal_contractors verify_meet",
    "operators.revise": "revise",
    "workbench.rule_files": "copy_rules plan",
    "operators.states": "revise_state contract_state",
    "pictures.draw": "draw",
    "queries.memory.change": "rewinnow",
    "queries.memory.materialise": "materialise",
    "queries.winnow": "winnow",
    "workbench.referee.crosscheck": "crosscheck",
    "backends.finite.relation": "Relation",
    "verdict": "Verdict",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if TYPE_CHECKING:
    from logicpref.backends.finite.relation import Relation
    from logicpref.backends.formula.formula import Formula
    from logicpref.backends.sql.database import Database
    from logicpref.errors import (
        FileError,
        FormulaError,
        LimitError,
        LogicPrefError,
        OrderError,
        ProtectionError,
        RuleError,
        TimeLimitError,
        UndecidedError,
    )
    from logicpref.files.api import read_relation, read_table, write_relation
    from logicpref.files.pairs.interop import from_frame, from_networkx, to_frame, to_networkx
    from logicpref.operators.check import check
    from logicpref.operators.contract import contract
    from logicpref.operators.contraction import Contraction
    from logicpref.operators.enumeration import (
        count_minimal_contractors,
        minimal_contractors,
        verify_meet,
    )
    from logicpref.operators.explorer import Explorer
    from logicpref.operators.revise import revise
    from logicpref.operators.states import contract_state, revise_state
    from logicpref.pictures.draw import draw
    from logicpref.queries.memory.change import rewinnow
    from logicpref.queries.memory.materialise import materialise
    from logicpref.queries.sql.printed import to_sql
    from logicpref.queries.winnow import winnow
    from logicpref.verdict import Verdict
    from logicpref.workbench.referee.crosscheck import crosscheck
    from logicpref.workbench.rule_files import copy_rules, plan
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'logicpref' has no attribute {name!r}")
        value = getattr(importlib.import_module(f"logicpref.{_HOME_OF[name]}"), name)
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    return __all__


__all__ = [
    "Contraction",
    "Database",
    "Explorer",
    "FileError",
    "Formula",
    "FormulaError",
    "LimitError",
    "LogicPrefError",
    "OrderError",
    "ProtectionError",
    "Relation",
    "RuleError",
    "TimeLimitError",
    "UndecidedError",
    "Verdict",
    "check",
    "contract",
    "contract_state",
    "copy_rules",
    "count_minimal_contractors",
    "crosscheck",
    "draw",
    "from_frame",
    "from_networkx",
    "materialise",
    "minimal_contractors",
    "plan",
    "read_relation",
    "read_table",
    "revise",
    "revise_state",
    "rewinnow",
    "to_frame",
    "to_networkx",
    "to_sql",
    "verify_meet",
    "winnow",
    "write_relation",
]
