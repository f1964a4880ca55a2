"""The one table of methods, which the operators, the command line and the referee all read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from logicpref.datalog.loader import Rules
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_INPUTS, OPERATOR_OUTPUT
from logicpref.errors import LogicPrefError, require_choice, warn


@dataclass(frozen=True)
class Method:
    """A way to contract. The result of a user's own rules is always checked to be a contractor.

    rule_file, protecting_file: what runs without, and with, pairs to protect.
    is_minimal: it gives a minimal contractor, wherever its rules decide every pair.
    needs_strata: that is proved only for finitely many strata, so on formulas it is checked.
    stratified_by: which ends of the dropped pairs must then fall into strata, for the error.
    room_file, room_options: how `revise` makes room where no contraction is enough.
    optimises: it searches on clingo for a cheapest set. Any such set is right.
    falls_back: on a formula that its files leave undecided, it tries suffix, and then searches.
    reads_middle_steps: without protection, it reads more than the first and last steps of detours.
    """

    name: str
    rule_file: str
    protecting_file: str
    room_file: str
    room_options: tuple[str, ...] = ("--models=1",)
    inputs: tuple[str, ...] = OPERATOR_INPUTS
    output: str = OPERATOR_OUTPUT
    is_minimal: bool = True
    needs_strata: bool = False
    stratified_by: str = ""
    optimises: bool = False
    falls_back: bool = False
    reads_middle_steps: bool = False

    def program(self, rules: Rules, is_protecting: bool) -> Program:
        return rules.operator(self.protecting_file if is_protecting else self.rule_file)


PREFIX = Method("prefix", "prefix", "protecting_prefix", "prefix_room")
SUFFIX = Method(
    "suffix", "suffix", "protecting_suffix", "suffix_room", stratified_by=" by their starts"
)
MEET = Method(
    "meet",
    "meet",
    "protecting_meet",
    "minimal_room",
    room_options=("--models=0", "--enum-mode=brave"),
    is_minimal=False,
    reads_middle_steps=True,
)
SMALLEST = Method(
    "smallest",
    "smallest",
    "smallest",
    "smallest_room",
    room_options=("--models=0", "--opt-strategy=usc"),
    inputs=(*OPERATOR_INPUTS, "weight"),
    optimises=True,
    reads_middle_steps=True,
)
BY_STRATA = Method(
    "prefix_by_strata",
    "prefix_by_strata",
    "protecting_prefix_by_strata",
    "prefix_room",
    needs_strata=True,
)
MINIMAL = replace(PREFIX, name="minimal", falls_back=True)
METHODS = {method.name: method for method in (PREFIX, SUFFIX, MEET, SMALLEST, BY_STRATA, MINIMAL)}


def method_for(name: str, rules: Rules) -> Method:
    """The method of that name, if it goes together with the rules."""
    require_choice("method", name, METHODS)
    if rules.own and name != PREFIX.name:
        raise LogicPrefError(
            f"{rules.own_name} is an operator of its own, so the method {name} would go unused. "
            "Leave the method out, or name a folder of rules."
        )
    return METHODS[name]


@contextmanager
def using(rules: object, facts: object = None, constants: object = None) -> Iterator[Rules]:
    """What a caller's three options name. Afterwards, warns of all in them that went unused.

    Whoever passes Rules that are already made does that itself, when it is done with them.
    """
    source = rules if isinstance(rules, Rules) else Rules.at(rules)
    if facts is not None or constants is not None:
        from logicpref.files.background import background_of

        source = source.given(background_of(facts, constants))
    yield source
    for notice in () if isinstance(rules, Rules) else source.unused():
        warn(notice)
