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
    "operators.enumeration": "minimal_contractors count_minimal_contractors",
    "operators.verification": "verify_meet",
    "operators.promote": "promote",
    "operators.repair": "repair",
    "operators.revise": "revise revise_state contract_state",
    "workbench.run": "run",
    "workbench.rule_files": "copy_rules plan",
    "pictures.draw": "draw",
    "queries.memory.change": "rewinnow",
    "queries.memory.materialise": "materialise",
    "queries.why_not": "why_not",
    "queries.winnow": "winnow",
    "workbench.referee.crosscheck": "crosscheck",
    "workbench.prove.prove": "prove",
    "backends.finite.relation": "Relation",
    "verdict": "Verdict",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if TYPE_CHECKING:
    from logicpref.backends.finite.relation import Relation as Relation
    from logicpref.backends.formula.formula import Formula as Formula
    from logicpref.backends.sql.database import Database as Database
    from logicpref.errors import FileError as FileError
    from logicpref.errors import FormulaError as FormulaError
    from logicpref.errors import LimitError as LimitError
    from logicpref.errors import LogicPrefError as LogicPrefError
    from logicpref.errors import OrderError as OrderError
    from logicpref.errors import ProtectionError as ProtectionError
    from logicpref.errors import RuleError as RuleError
    from logicpref.errors import TimeLimitError as TimeLimitError
    from logicpref.errors import UndecidedError as UndecidedError
    from logicpref.files.api import read_relation as read_relation
    from logicpref.files.api import read_table as read_table
    from logicpref.files.api import write_relation as write_relation
    from logicpref.files.pairs.interop import from_frame as from_frame
    from logicpref.files.pairs.interop import from_networkx as from_networkx
    from logicpref.files.pairs.interop import to_frame as to_frame
    from logicpref.files.pairs.interop import to_networkx as to_networkx
    from logicpref.operators.check import check as check
    from logicpref.operators.contract import contract as contract
    from logicpref.operators.contraction import Contraction as Contraction
    from logicpref.operators.enumeration import (
        count_minimal_contractors as count_minimal_contractors,
    )
    from logicpref.operators.enumeration import minimal_contractors as minimal_contractors
    from logicpref.operators.explorer import Explorer as Explorer
    from logicpref.operators.promote import promote as promote
    from logicpref.operators.repair import repair as repair
    from logicpref.operators.revise import contract_state as contract_state
    from logicpref.operators.revise import revise as revise
    from logicpref.operators.revise import revise_state as revise_state
    from logicpref.operators.verification import verify_meet as verify_meet
    from logicpref.pictures.draw import draw as draw
    from logicpref.queries.memory.change import rewinnow as rewinnow
    from logicpref.queries.memory.materialise import materialise as materialise
    from logicpref.queries.sql.printed import to_sql as to_sql
    from logicpref.queries.why_not import why_not as why_not
    from logicpref.queries.winnow import winnow as winnow
    from logicpref.verdict import Verdict as Verdict
    from logicpref.workbench.prove.prove import prove as prove
    from logicpref.workbench.referee.crosscheck import crosscheck as crosscheck
    from logicpref.workbench.rule_files import copy_rules as copy_rules
    from logicpref.workbench.rule_files import plan as plan
    from logicpref.workbench.run import run as run
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'logicpref' has no attribute {name!r}")
        value = getattr(importlib.import_module(f"logicpref.{_HOME_OF[name]}"), name)
        globals()[name] = value
        return value


__all__ = sorted(_HOME_OF)


def __dir__() -> list[str]:
    return __all__
