"""The one table of methods, which the operators, the command line and the referee all read."""

from dataclasses import dataclass

from logicpref.datalog.loader import RulePath, Rules
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_INPUTS, OPERATOR_OUTPUT
from logicpref.errors import LogicPrefError, require_choice


@dataclass(frozen=True)
class Method:
    """A way to contract. The result of a user's own rules is always checked to be a contractor.

    rule_file, protecting_file: what runs without, and with, pairs to protect.
    is_minimal: it gives a minimal contractor. No theorem says so where a formula has endless
        strata, so on formulas the result is checked for that.
    stratified_by: which ends of the dropped pairs must then fall into strata, for the error.
    optimises: it searches on clingo for a cheapest set. Any such set is right.
    """

    name: str
    rule_file: str
    protecting_file: str
    inputs: tuple[str, ...] = OPERATOR_INPUTS
    output: str = OPERATOR_OUTPUT
    is_minimal: bool = True
    stratified_by: str = ""
    optimises: bool = False

    def program(self, rules: Rules, is_protecting: bool) -> Program:
        return rules.operator(self.protecting_file if is_protecting else self.rule_file)


PREFIX = Method("prefix", "prefix", "protecting_prefix")
SUFFIX = Method("suffix", "suffix", "protecting_suffix", stratified_by=" by their starts")
MEET = Method("meet", "meet", "protecting_meet", is_minimal=False)
SMALLEST = Method(
    "smallest", "smallest", "smallest", inputs=(*OPERATOR_INPUTS, "weight"), optimises=True
)
METHODS = {method.name: method for method in (PREFIX, SUFFIX, MEET, SMALLEST)}


def method_and_rules(name: str, rules: RulePath | None) -> tuple[Method, Rules]:
    """What the two options name, once they are known to go together."""
    require_choice("method", name, METHODS)
    source = Rules.at(rules)
    if source.file is not None and name != PREFIX.name:
        raise LogicPrefError(
            f"{rules} is an operator of its own, so the method {name} would go unused. "
            "Leave the method out, or name a folder of rules."
        )
    return METHODS[name], source
