"""Turn the text of a formula into its syntax tree, and infer the kind of each attribute."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TypeAlias, cast

from lark import Token, Tree

from logicpref.backends.formula.language import shorthands
from logicpref.backends.formula.language.grammar import parse_tree, pointing
from logicpref.backends.formula.language.syntax import (
    MIRRORED,
    Bound,
    Comparison,
    Node,
    Number,
    Operator,
    Side,
    Truth,
    Value,
    all_of,
    any_of,
    negate,
    require_shallow,
)
from logicpref.backends.formula.language.values import (
    AttributeKind,
    exact_number,
    kind_of,
    settle,
    too_many_digits,
)
from logicpref.backends.formula.limits import MAX_DIGITS
from logicpref.deadline import check_deadline
from logicpref.errors import FormulaError, suggestion

_Branch: TypeAlias = Tree[Token] | Token

_SIDES: dict[str, Side] = {"x": "x", "o": "x", "y": "y", "o'": "y"}
_USAGE = {
    "low": "low(price)",
    "high": "high(year)",
    "first": "first(make = 'VW')",
    "ranked": "ranked(make, 'BMW', 'VW')",
    "pareto": "pareto(low(price), high(year))",
    "prior": "prior(high(year), low(price))",
}


def parse(text: str) -> tuple[Node, dict[str, AttributeKind]]:
    """The tree of a formula, and the kinds of its attributes in order of first use.

    >>> parse("y.price > x.price")
    (Comparison(attribute='price', operator='<'), {'price': 'number'})
    """
    reader = _Reader(text)
    return reader.condition(parse_tree(text), depth=0), reader.kinds


@dataclass(frozen=True)
class _Attribute:
    side: Side
    name: str


class _Reader:
    """One pass over a parse tree. Inside first(...), `subject` is the tuple being described."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.kinds: dict[str, AttributeKind] = {}

    def condition(self, branch: _Branch, depth: int, subject: Side | None = None) -> Node:
        require_shallow(depth)
        check_deadline()
        if isinstance(branch, Token):
            if branch.type == "TRUTH":
                return Truth(branch.lower() == "true")
            raise self.refusal(
                branch, f"{branch} alone is neither true nor false. Compare it with something."
            )
        children = branch.children
        if branch.data == "chain":
            return self.chain(cast("list[Token]", children), subject)
        if branch.data == "call":
            if subject:
                raise self.refusal(
                    branch, f"first takes a condition on one tuple, as in {_USAGE['first']}."
                )
            return self.preference(branch, depth).better
        if branch.data == "negation":
            part = self.condition(children[-1], depth + 1, subject)
            return negate(part) if len(children[:-1]) % 2 else part
        parts = [self.condition(child, depth + 1, subject) for child in children]
        return all_of(parts) if branch.data == "conjunction" else any_of(parts)

    def chain(self, tokens: list[Token], subject: Side | None) -> Node:
        links = zip(tokens[0::2], tokens[1::2], tokens[2::2], strict=False)
        return all_of([self.comparison(*link, subject) for link in links])

    def comparison(self, start: Token, sign: Token, end: Token, subject: Side | None) -> Node:
        left, right = self.operand(start, subject), self.operand(end, subject)
        test = cast("Operator", "=" if sign == "==" else str(sign))
        if not isinstance(left, _Attribute):
            left, right, test = right, left, MIRRORED[test]
        if not isinstance(left, _Attribute):
            raise self.refusal(
                start,
                f"{start} and {end} are both constants. Make one an attribute; a name that is "
                "not one word goes in backquotes, as in x.`unit price`.",
            )
        ordered = test not in ("=", "!=")
        if not isinstance(right, _Attribute):
            if ordered and isinstance(right, str):
                raise self.refusal(
                    sign, "Text has no order. Compare it with = or !=, or use ranked(...)."
                )
            self.use(left.name, kind_of(right), start)
            return Bound(left.side, left.name, test, right)
        if left.name != right.name:
            raise self.refusal(
                start,
                f"{start} and {end} are different attributes. Compare an attribute only with "
                "the same one of the other tuple, or with a number or quoted text.",
            )
        if left.side == right.side:
            raise self.refusal(
                start, f"{start} is compared with itself. Use x on one side and y on the other."
            )
        self.use(left.name, "number" if ordered else "open", start)
        return Comparison(left.name, test if left.side == "x" else MIRRORED[test])

    def operand(self, token: Token, subject: Side | None) -> _Attribute | Value:
        if token.type in ("NUMBER", "TEXT"):
            return self.constant(token)
        if token.type == "TRUTH":
            raise self.refusal(
                token, f"{token} is no value. For a yes-or-no attribute, compare with 1 or 0."
            )
        if subject:
            return _Attribute(subject, self.column(token))
        if token.type != "ATTRIBUTE":
            raise self.refusal(
                token,
                f"{token} belongs to no tuple. Write x.{token} or y.{token} for an attribute, "
                f"or '{_unquoted(token)}' for text.",
            )
        variable, _, name = token.partition(".")
        return _Attribute(_SIDES[variable], _unquoted(name))

    def column(self, branch: _Branch) -> str:
        """The attribute that a shorthand names, with or without `x.` before it."""
        if isinstance(branch, Token):
            if branch.type in ("NAME", "COLUMN", "TEXT"):
                return _unquoted(branch)
            variable, _, name = branch.partition(".")
            if branch.type == "ATTRIBUTE" and _SIDES[variable] == "x":
                return _unquoted(name)
        raise self.refusal(
            branch, "A shorthand describes one tuple. Give just the name of an attribute here."
        )

    def constant(self, branch: _Branch) -> Value:
        if not isinstance(branch, Token) or branch.type not in ("NUMBER", "TEXT"):
            raise self.refusal(branch, "Expected a number or quoted text.")
        return _unquoted(branch) if branch.type == "TEXT" else self.number(branch)

    def number(self, token: Token) -> Number:
        digits = token.lstrip("+-")
        if digits[0] == "0" and digits[1:2].isdigit():
            raise self.refusal(
                token, f"{token} starts with a zero. Drop the zero, or quote it if it is text."
            )
        if len(digits) > 3 * MAX_DIGITS:
            raise too_many_digits()
        try:
            if "/" in token:
                return exact_number(Fraction(token.replace(" ", "")))
            return exact_number(Decimal(str(token)))
        except ZeroDivisionError:
            raise self.refusal(token, f"{token} divides by zero. Write a finite number.") from None
        except InvalidOperation:  # an exponent past even Decimal's range
            raise too_many_digits() from None

    def preference(self, branch: _Branch, depth: int) -> shorthands.Preference:
        require_shallow(depth)
        check_deadline()
        if isinstance(branch, Token) or branch.data != "call":
            raise self.refusal(
                branch,
                "pareto and prior combine only shorthands, because they must know which tuples "
                f"tie. Write something like {_USAGE['pareto']}.",
            )
        name = str(branch.children[0]).lower()
        match name, branch.children[1:]:
            case "low" | "high", [argument]:
                attribute = self.column(argument)
                self.use(attribute, "number", argument)
                return shorthands.low(attribute) if name == "low" else shorthands.high(attribute)
            case "first", [argument]:
                of_x = self.condition(argument, depth + 1, "x")
                return shorthands.first(of_x, self.condition(argument, depth + 1, "y"))
            case "ranked", [argument, *listed] if listed:
                return self.ranking(self.column(argument), listed)
            case "pareto" | "prior", [_, *_] as arguments:
                parts = [self.preference(argument, depth + 1) for argument in arguments]
                return shorthands.pareto(parts) if name == "pareto" else shorthands.prior(parts)
        if name in _USAGE:
            raise self.refusal(branch, f"Wrong number of arguments. Write it like {_USAGE[name]}.")
        raise self.refusal(
            branch,
            f"Unknown shorthand {name!r}.{suggestion(name, _USAGE)} "
            f"Choose from: {', '.join(_USAGE)}.",
        )

    def ranking(self, attribute: str, listed: list[_Branch]) -> shorthands.Preference:
        values: dict[Value, None] = {}
        for branch in listed:
            value = self.constant(branch)
            if value in values:
                raise self.refusal(branch, f"{branch} is ranked twice. List each value once.")
            self.use(attribute, kind_of(value), branch)
            values[value] = None
        return shorthands.ranked(attribute, list(values))

    def use(self, attribute: str, kind: AttributeKind, place: _Branch) -> None:
        try:
            settle(self.kinds, attribute, kind)
        except FormulaError as error:
            raise self.refusal(place, str(error)) from None

    def refusal(self, place: _Branch, message: str) -> FormulaError:
        while not isinstance(place, Token):
            place = place.children[0]
        return pointing(self.text, place.start_pos or 0, message)


def _unquoted(word: str) -> str:
    quote = word[0]
    return word[1:-1].replace(quote * 2, quote) if quote in "'\"`" else str(word)
