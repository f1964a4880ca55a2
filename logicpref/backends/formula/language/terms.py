"""Read what stands on one side of a comparison: a constant, a column or an expression."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TypeAlias

from lark import Token, Tree

from logicpref.backends.formula.language.expressions import (
    FUNCTIONS,
    Expression,
    Operand,
    expression,
    show_attribute,
)
from logicpref.backends.formula.language.grammar import pointing
from logicpref.backends.formula.language.syntax import Number, Side, Value, require_shallow
from logicpref.backends.formula.language.times import Duration, moment_of
from logicpref.backends.formula.language.values import (
    exact_number,
    kind_of,
    remedy,
    show_value,
    too_many_digits,
)
from logicpref.backends.formula.limits import MAX_DIGITS
from logicpref.errors import FormulaError, suggestion

Branch: TypeAlias = Tree[Token] | Token

ARITHMETIC = ("sum", "product", "signed")
_SIDES: dict[str, Side] = {"x": "x", "o": "x", "y": "y", "o'": "y"}


@dataclass(frozen=True)
class Attribute:
    """A column or an Expression, of one tuple."""

    side: Side
    name: str

    def __str__(self) -> str:
        return show_attribute(self.name, self.side)


Term: TypeAlias = Attribute | Value


class TermReader:
    """Inside a shorthand, `subject` is the tuple being described, and a bare name its column."""

    def __init__(self, text: str) -> None:
        self.text = text

    def term(self, branch: Branch, subject: Side | None, depth: int = 0) -> Term:
        if isinstance(branch, Token):
            return self._word(branch, subject)
        require_shallow(depth)
        first, *rest = branch.children
        if branch.data == "call":
            return self._function(branch, subject, depth)
        if branch.data == "signed":
            term = self.operand(rest[-1], subject, depth + 1)
            is_negated = sum(sign == "-" for sign in branch.children) % 2
            return self.applied("*", [-1, term], first) if is_negated else term
        if branch.data not in ARITHMETIC:
            raise self.refusal(branch, "Expected an attribute, a constant or arithmetic on them.")
        term = self.operand(first, subject, depth + 1)
        for sign, other in zip(rest[0::2], rest[1::2], strict=True):
            term = self.applied(str(sign), [term, self.operand(other, subject, depth + 1)], first)
        return term

    def operand(self, branch: Branch, subject: Side | None, depth: int = 0) -> Attribute | Number:
        """A term to compute with."""
        term = time_in(branch)
        if term is not None:
            return term
        if isinstance(branch, Token) and re.fullmatch(r"P\d+[YM](\d+[MD])*", branch):
            raise self.refusal(
                branch,
                "Months and years have no fixed length. Write days, as in P30D, or for a column "
                f"of that name `{branch}`.",
            )
        if isinstance(other := self.term(branch, subject, depth), str):
            raise self.refusal(
                branch,
                f"{branch} is text, which has no arithmetic. A name that is not one word goes in "
                f"backquotes. {remedy()}",
            )
        return other

    def applied(
        self, operation: str, terms: Sequence[Attribute | Number], place: Branch
    ) -> Attribute | Number:
        attributes = [term for term in terms if isinstance(term, Attribute)]
        if len({each.side for each in attributes}) > 1:
            raise self.refusal(place, f"Arithmetic reads one tuple only. {margin_hint(terms)}")
        operands: list[Operand] = [x.name if isinstance(x, Attribute) else x for x in terms]
        try:
            result = expression(operation, operands)
        except FormulaError as error:
            raise self.refusal(place, str(error)) from None
        if result is None:
            raise self.refusal(place, "This divides by zero. Write a finite number.")
        return Attribute(attributes[0].side, result) if isinstance(result, str) else result

    def refusal(self, place: Branch, message: str) -> FormulaError:
        while not isinstance(place, Token):
            place = place.children[0]
        return pointing(self.text, place.start_pos or 0, message)

    def _function(self, call: Tree[Token], subject: Side | None, depth: int) -> Term:
        name, arguments = str(call.children[0]).lower(), call.children[1:]
        if name not in FUNCTIONS:
            raise self.refusal(
                call,
                f"{name}(...) gives no value.{suggestion(name, FUNCTIONS)} "
                f"The functions are: {', '.join(FUNCTIONS)}.",
            )
        takes_several = name in ("min", "max")
        if not arguments or takes_several != (len(arguments) > 1):
            usage = "two or more values of one row" if takes_several else "one value"
            raise self.refusal(call, f"Wrong number of arguments: {name} takes {usage}.")
        return self.applied(name, [self.operand(x, subject, depth + 1) for x in arguments], call)

    def _word(self, token: Token, subject: Side | None) -> Term:
        if token.type == "NUMBER":
            return self._number(token)
        if token.type == "TEXT":
            return unquoted(token)
        if token.type == "TRUTH":
            raise self.refusal(
                token, f"{token} is no value. For a yes-or-no attribute, compare with 1 or 0."
            )
        if token.type == "ATTRIBUTE":
            variable, _, name = token.partition(".")
            if subject and _SIDES[variable] != "x":
                raise self.refusal(
                    token,
                    "A shorthand describes one tuple. Give just the name of an attribute here.",
                )
            return Attribute(subject or _SIDES[variable], unquoted(name))
        if subject and token.type != "TIME":
            return Attribute(subject, unquoted(token))
        if (time := time_in(token)) is not None:
            return time
        if token.type == "TIME":
            raise self.refusal(token, f"{token} is no date or time. {remedy()}")
        raise self.refusal(
            token,
            f"{token} belongs to no tuple. Write x.{token} or y.{token} for an attribute, "
            f"or '{unquoted(token)}' for text.",
        )

    def _number(self, token: Token) -> Number:
        is_padded = token[0] == "0" and token[1:2].isdigit()
        if is_padded and not self.text[: token.start_pos].rstrip().endswith("/"):
            raise self.refusal(
                token, f"{token} starts with a zero. Drop the zero, or quote it if it is text."
            )
        if len(token) > 3 * MAX_DIGITS:
            raise too_many_digits()
        try:
            return exact_number(Decimal(str(token)))
        except InvalidOperation:  # an exponent past even Decimal's range
            raise too_many_digits() from None


def time_in(branch: Branch) -> Number | None:
    """The time that a word or a quoted text spells, if it does."""
    if isinstance(branch, Token) and branch.type in ("TIME", "NAME", "TEXT"):
        return moment_of(unquoted(branch))
    return None


def margin_hint(terms: Sequence[Term]) -> str:
    """What to write for a margin between two rows, as in x.price <= y.price + 500."""
    name, width = "price", "500"
    for term in reversed(terms):
        attribute = term.name if isinstance(term, Attribute) else None
        match attribute.operands if isinstance(attribute, Expression) else (attribute,):
            case (str(column),):
                name = show_attribute(column)
            case (str(column), Duration() as span):
                name, width = f"({show_attribute(column)} - 2000-01-01)", str(Duration(abs(span)))
                break
            case (str(column), int() | Fraction() as margin) if kind_of(margin) == "number":
                name, width = show_attribute(column), show_value(max(margin, -margin) or 1)
                break
    steps = f"floor({name} / {f'({width})' if '/' in width else width})"
    return (
        "A margin between two rows is outside the language. Let values tie within steps "
        f"instead: low({steps}) or high({steps})."
    )


def unquoted(word: str) -> str:
    quote = word[0]
    return word[1:-1].replace(quote * 2, quote) if quote in "'\"`" else str(word)
