"""Turn the text of a formula into its syntax tree, and infer the kind of each attribute."""

from collections.abc import Collection
from typing import NamedTuple, cast

from lark import Token, Tree

from logicpref.backends.formula.language import shorthands
from logicpref.backends.formula.language.expressions import (
    FUNCTIONS,
    Expression,
    columns_of,
)
from logicpref.backends.formula.language.grammar import parse_tree
from logicpref.backends.formula.language.shorthands import Preference
from logicpref.backends.formula.language.syntax import (
    MIRRORED,
    Bound,
    Comparison,
    Node,
    Operator,
    Part,
    Side,
    Truth,
    Value,
    all_of,
    any_of,
    negate,
    require_shallow,
)
from logicpref.backends.formula.language.terms import (
    ARITHMETIC,
    Attribute,
    Branch,
    Term,
    TermReader,
    margin_hint,
    time_in,
    unquoted,
)
from logicpref.backends.formula.language.times import Duration, Moment, moment_of
from logicpref.backends.formula.language.values import (
    UNORDERED,
    AttributeKind,
    kind_of,
    remedy,
    settle,
    show_value,
)
from logicpref.deadline import check_deadline
from logicpref.errors import FormulaError, suggestion

_USAGE = {
    "low": "low(price)",
    "high": "high(year)",
    "around": "around(hp, 120)",
    "between": "between(hp, 110, 120)",
    "first": "first(make = 'VW')",
    "ranked": "ranked(make, 'BMW', {'VW', 'Kia'})",
    "reverse": "reverse(around(hp, 120))",
    "pareto": "pareto(low(price), high(year))",
    "prior": "prior(high(year), low(price))",
}
# What rPref writes with signs.
_FOR_SIGN = {
    "*": "Write pareto(a, b) for a * b, where both matter equally.",
    "-": "Write reverse(a) for -a.",
}


class Parsed(NamedTuple):
    """A formula's tree, the kinds of its attributes in order of first use, and its named parts."""

    tree: Node
    kinds: dict[str, AttributeKind]
    parts: dict[str, Node]


def parse(text: str, ordered: Collection[str] = ()) -> Parsed:
    """A quoted date is text, unless its attribute is ordered here or is among the `ordered`.

    >>> parse("y.price > x.price")[:2]
    (Comparison(attribute='price', operator='<'), {'price': 'ordered'})
    """
    branch, reader = parse_tree(text), _Reader(text, ordered)
    tree = reader.formula(branch)
    if times := [name for name in reader.quoted_times if reader.kinds[name] not in UNORDERED]:
        reader = _Reader(text, [*ordered, *times])
        tree = reader.formula(branch)
    return Parsed(tree, reader.kinds | dict.fromkeys(reader.quoted_times, "text"), reader.parts)


class _Reader(TermReader):
    """One pass over a parse tree."""

    def __init__(self, text: str, ordered: Collection[str]) -> None:
        super().__init__(text)
        self.ordered = ordered
        self.kinds: dict[str, AttributeKind] = {}
        self.quoted_times: set[str] = set()  # attributes that may yet turn out to be ordered
        self.parts: dict[str, Node] = {}
        self.unused: dict[str, Token] = {}

    def formula(self, branch: Branch) -> Node:
        if isinstance(branch, Tree) and branch.data == "formula":
            *defined, branch = branch.children
            for name, part in zip(cast("list[Token]", defined[0::2]), defined[1::2], strict=True):
                if name in self.parts:
                    raise self.refusal(name, f"{name} is defined twice. Rename one of the two.")
                self.parts[str(name)], self.unused[name] = self.condition(part, depth=0), name
        tree = self.condition(branch, depth=0)
        for name in self.unused.values():
            raise self.refusal(name, f"The part {name} is never used. Use it, or delete it.")
        return tree

    def condition(self, branch: Branch, depth: int, subject: Side | None = None) -> Node:
        require_shallow(depth)
        check_deadline()
        if isinstance(branch, Token) and branch.type == "TRUTH":
            return Truth(branch.lower() == "true")
        if isinstance(branch, Token) and branch in self.parts and not subject:
            self.unused.pop(branch, None)
            return cast("Node", Part(str(branch)))
        self.require_no_sign(branch)
        if isinstance(branch, Token) or branch.data in (*ARITHMETIC, "set") or _is_function(branch):
            shown = branch if isinstance(branch, Token) else "This"
            raise self.refusal(
                branch, f"{shown} alone is neither true nor false. Compare it with something."
            )
        children = branch.children
        if branch.data == "chain":
            links = zip(children[0::2], children[1::2], children[2::2], strict=False)
            return all_of([self.comparison(*link, subject) for link in links])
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

    def comparison(self, start: Branch, sign: Branch, end: Branch, subject: Side | None) -> Node:
        left, right = self.term(start, subject), self.term(end, subject)
        if subject and isinstance(left, Attribute) and isinstance(right, Attribute):
            # P3D is a column beside a constant, and a duration beside a column.
            if (duration := time_in(end)) is not None:
                right = duration
            elif (duration := time_in(start)) is not None:
                left = duration
        test = cast("Operator", "=" if sign == "==" else str(sign))
        if not isinstance(left, Attribute):
            left, right, test = right, left, MIRRORED[test]
        if not isinstance(left, Attribute):
            raise self.refusal(
                start,
                f"{_shown(right)} and {_shown(left)} are both constants. Make one an attribute; a "
                "name that is not one word goes in backquotes, as in x.`unit price`.",
            )
        ordered = test not in ("=", "!=")
        if not isinstance(right, Attribute):
            if ordered and isinstance(right, str) and moment_of(right) is None:
                raise self.refusal(
                    sign, f"Text has no order. Compare it with = or !=. {remedy('text')}"
                )
            return Bound(left.side, left.name, test, self.beside(left.name, right, start, ordered))
        if left.name != right.name:
            # Two plain names with = between them are likelier text that lacks its quotes.
            is_numeric = ordered or Expression in (type(left.name), type(right.name))
            if left.side != right.side or not is_numeric:
                raise self.refusal(start, _different(left, right))
            difference = Expression("-", [left.name, right.name])
            return Bound(left.side, difference, test, self.beside(difference, 0, start))
        if left.side == right.side:
            raise self.refusal(
                start, f"{left} is compared with itself. Use x on one side and y on the other."
            )
        self.use(left.name, "ordered" if ordered else "open", start)
        return Comparison(left.name, test if left.side == "x" else MIRRORED[test])

    def beside(self, attribute: str, value: Value, place: Branch, ordered: bool = False) -> Value:
        """What a constant means beside an attribute, whose kind it settles."""
        if isinstance(value, str) and (time := moment_of(value)) is not None:
            if not (ordered or attribute in self.ordered or isinstance(attribute, Expression)):
                self.use(attribute, "open", place)
                self.quoted_times.add(attribute)
                return value
            value = time
        self.use(attribute, kind_of(value), place)
        return value

    def preference(self, branch: Branch, depth: int) -> Preference:
        require_shallow(depth)
        check_deadline()
        self.require_no_sign(branch)
        if isinstance(branch, Token) or branch.data != "call":
            raise self.refusal(
                branch,
                "pareto, prior and reverse take only shorthands, because they must know which "
                f"tuples tie. Write something like {_USAGE['pareto']}.",
            )
        name = str(branch.children[0]).lower()
        match name, branch.children[1:]:
            case "low", [argument]:
                return shorthands.low(self.ordering(self.attribute(argument), argument))
            case "high", [argument]:
                return shorthands.high(self.ordering(self.attribute(argument), argument))
            case "around" | "between", [argument, *ends] if len(ends) == 1 + (name == "between"):
                return shorthands.low(self.ordering(self.distance(argument, ends), argument))
            case "first", [argument]:
                of_x = self.condition(argument, depth + 1, "x")
                return shorthands.first(of_x, self.condition(argument, depth + 1, "y"))
            case "ranked", [argument, *listed] if listed:
                return self.ranking(self.attribute(argument).name, listed)
            case "reverse", [argument]:
                return shorthands.reverse(self.preference(argument, depth + 1))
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

    def attribute(self, branch: Branch) -> Attribute:
        """What a shorthand is about. Here a name may be quoted like text."""
        if isinstance(branch, Token) and branch.type == "TEXT":
            return Attribute("x", unquoted(branch))
        if not isinstance(term := self.term(branch, "x"), Attribute):
            raise self.refusal(
                branch, "This is a constant. Give an attribute, or arithmetic on some."
            )
        return term

    def ordering(self, term: Term, place: Branch) -> str:
        assert isinstance(term, Attribute)
        self.use(term.name, "ordered", place)
        return term.name

    def distance(self, argument: Branch, bounds: list[Branch]) -> Term:
        """How far an attribute is from a target, or outside of two bounds."""
        term, ends = self.attribute(argument), [self.operand(each, "x") for each in bounds]
        above = self.applied("-", [term, ends[-1]], argument)
        if len(ends) == 1:
            return self.applied("abs", [above], argument)
        width = self.applied("-", ends[::-1], bounds[0])
        if not isinstance(width, Attribute) and width < 0:
            raise self.refusal(
                bounds[0], "No value lies between these. Give the lower bound first."
            )
        zero = Duration(0) if any(isinstance(end, Moment) for end in ends) else 0
        below = self.applied("-", [ends[0], term], argument)
        return self.applied("max", [below, zero, above], argument)

    def ranking(self, attribute: str, listed: list[Branch]) -> Preference:
        layers: list[list[Value]] = []
        seen = set()
        for layer in listed:
            layers.append([])
            is_set = isinstance(layer, Tree) and layer.data == "set"
            for branch in cast("Tree[Token]", layer).children if is_set else [layer]:
                term: Term | None = self.term(branch, "x")
                term = time_in(branch) if isinstance(term, Attribute) else term
                if term is None or isinstance(term, Attribute):
                    raise self.refusal(branch, "Expected a number or quoted text.")
                if (value := self.beside(attribute, term, branch)) in seen:
                    raise self.refusal(
                        branch, f"{show_value(value)} is ranked twice. List each value once."
                    )
                seen.add(value)
                layers[-1].append(value)
        return shorthands.ranked(attribute, layers)

    def require_no_sign(self, branch: Branch) -> None:
        """Refuse arithmetic on shorthands."""
        if isinstance(branch, Tree) and branch.data in ARITHMETIC:
            calls = branch.find_data("call")
            if any(str(call.children[0]).lower() in _USAGE for call in calls):
                sign = branch.children[branch.data != "signed"]
                hint = _FOR_SIGN.get(str(sign), "Join shorthands with pareto or prior.")
                raise self.refusal(sign, hint)

    def use(self, attribute: str, kind: AttributeKind, place: Branch) -> None:
        try:
            if isinstance(attribute, Expression):
                settle(self.kinds, attribute, "ordered")
            settle(self.kinds, attribute, kind)
        except FormulaError as error:
            raise self.refusal(place, str(error)) from None


def _is_function(branch: Tree[Token]) -> bool:
    return branch.data == "call" and str(branch.children[0]).lower() in FUNCTIONS


def _shown(term: Term) -> str:
    return str(term) if isinstance(term, Attribute) else show_value(term)


def _different(left: Attribute, right: Attribute) -> str:
    if left.side != right.side and columns_of([left.name]) == columns_of([right.name]):
        return f"{left} and {right} are different expressions. {margin_hint([left, right])}"
    return (
        f"{left} and {right} are different attributes. Compare an attribute with the same one of "
        "the other tuple, or with a number or quoted text."
    )
