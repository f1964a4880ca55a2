"""The predicates through which Python and the rule files meet, declared once."""

from enum import Enum
from typing import Generic, TypedDict, TypeVar

V = TypeVar("V")


class Facts(TypedDict, Generic[V], total=False):
    """What rules can be given. Each is a relation of pairs (Better, Worse)."""

    pref: V  # the preferences
    drop: V  # those to give up
    protect: V  # those that must stay
    add: V  # new ones
    removed: V  # a set to judge, or to explain
    open: V  # the steps that a detour may use
    asked: V  # one pair that needs a witness, or those to look between
    other_strata: V  # the dropped pairs outside the stratum that is asked for
    first: V  # the first steps of two-step paths
    second: V  # and the second
    item: V  # items that are in no pair, as pairs (Item, Item)
    promoted: V  # an item that nothing is to beat, in the same form


class Derived(Enum):
    """What is read back, each from the rule file of its concept. A set of items has arity 1."""

    ABOVE = "promote", "above", 2
    ADDED = "patch", "added", 2
    AFTER = "other_steps", "after", 2
    ANY_STEP = "nearby", "any_step", 2
    AS_FIRST = "blame", "as_first", 2
    AS_LAST = "blame", "as_last", 2
    AS_MIDDLE = "blame", "as_middle", 2
    AT_STAKE = "conflicts", "at_stake", 2
    BEATS = "patch", "beats", 2
    BEFORE = "other_steps", "before", 2
    BEST = "best", "best", 1
    BROKEN = "contractor", "broken", 2
    C_P_PLUS = "c_p_plus", "c_p_plus", 2
    CLOSURE = "closure", "closure", 2
    CONFLICT = "protection", "conflict", 2
    CYCLIC = "closure", "cyclic", 1
    DETOUR = "detours", "detour", 2
    DIRECT = "reduction", "direct", 2
    E_SET = "prefix_by_strata", "removed", 2
    FAULT = "repair_faults", "fault", 2
    FOLLOWS = "nearby", "follows", 2
    FORBIDDEN = "conflicts", "forbidden", 2
    FOREIGN = "contractor", "foreign", 2
    GAP = "order", "gap", 2
    KEPT = "contractor", "kept", 2
    LEG = "paths", "leg", 2
    LOOP = "order", "loop", 1
    LOWEST = "strata", "lowest", 2
    MISSING = "contractor", "missing", 2
    NEEDLESS = "minimality", "needless", 2
    OPPOSED = "conflicts", "opposed", 2
    OUTER = "outer_edges", "outer", 2
    OUTER_STEP = "nearby", "outer_step", 2
    OVER = "promote", "removed", 2
    PROTECTED = "protection", "protected", 2
    Q_SET = "q_set", "q_set", 2
    REACHED = "paths", "reached", 2
    RETURNED = "revision", "returned", 2
    REVISED = "revision", "revised", 2
    REVISED_CYCLIC = "revision", "cyclic", 1
    SMALLER = "restoring", "smaller", 2
    STATE = "state_revision", "state", 2
    UNPROTECTED = "contractor", "unprotected", 2
    UPHELD = "conflicts", "upheld", 2
    WITHDRAWN = "patch", "withdrawn", 2

    def __init__(self, concept: str, predicate: str, arity: int) -> None:
        self.concept, self.predicate, self.arity = concept, predicate, arity


# Every operator reads the first three, and defines the last.
OPERATOR_INPUTS = ("pref", "drop", "protect")
OPERATOR_OUTPUT = "removed"
# The facts that are sets of items.
ITEM_SETS = ("item", "promoted")
# What losing a pair costs: weight(Better, Worse, Weight).
WEIGHT = "weight", 3
# What the method `smallest` tells its rules, to save them work.
FORK, ANY_CUT = ("fork", 4), ("any_cut", 0)
# What the method `minimal` tells its rules of a formula's types, and what they answer.
TYPE_INPUTS, COMPOSITION = ("pref_type", "drop_type", "protect_type"), "composition"
REMOVED_TYPE = "removed_type"
