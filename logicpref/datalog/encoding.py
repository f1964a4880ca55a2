"""The symbols by which the rules see a user's values, for one run."""

import re
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

from logicpref.datalog.background import Signature, Supplied
from logicpref.datalog.program import Flow, Need, Position, Program, joined
from logicpref.datalog.terms import (
    INTEGERS,
    STRING,
    Digits,
    Term,
    atom_text,
    is_name,
    parts_of,
    spelling,
    value_of,
    whole,
    with_words,
    words_of,
)
from logicpref.errors import RuleError, suggestion, warn

# Stands in for a value that clingo cannot hold.
_STAND_IN = "_python_value"
_STAND_INS = re.compile(rf"{STRING}|{_STAND_IN}\(\d+\)")


class Encoding:
    """Spells the items of some relations, and a program's background facts.

    Where the rules never name, order or compute with an item, it is just its number. That is
    quick, and clingo, which frees no symbol, meets the same few on every call.

    items: None, or else the symbol of each item.
    facts: the symbols of each background fact, with its source.
    """

    def __init__(
        self, program: Program, values: Sequence[Any] = (), relations: Mapping[str, int] = {}
    ) -> None:
        """`relations` has the arity of each predicate whose arguments are among the `values`."""
        self._program, self._values = program, values
        self._originals: dict[str, Any] = {}
        self._stand_ins: dict[Hashable, str] = {}
        flows = _flows(program, relations)
        groups = {id(flow): _Group(self, flow) for flow in flows.values()}
        self._groups = {slot: groups[id(flow)] for slot, flow in flows.items()}
        own = self._groups["items"]
        columns: dict[_Group, list[tuple[Supplied, Sequence[Any]]]] = {own: []}
        for supplied in program.background.facts:
            for index, column in enumerate(zip(*supplied.rows, strict=True)):
                group = self._group(*supplied.signature, index)
                columns.setdefault(group, []).append((supplied, column))
        self.items: list[str] | None = None
        if own.flow.needs or columns[own]:
            self.items = own.settle(values, columns.pop(own), may_number=True)
        for group, given in columns.items():
            group.settle((), given, may_number=False)
        self.facts = [(each, list(self._spelled(each))) for each in program.background.facts]

    @cached_property
    def ids(self) -> dict[str, int]:
        """The number of the item behind each symbol."""
        symbols = map(str, range(len(self._values))) if self.items is None else self.items
        return dict(zip(symbols, range(len(self._values)), strict=True))

    def atom(self, name: str, values: Sequence[Any]) -> str:
        groups = (self._group(name, len(values), index) for index in range(len(values)))
        return atom_text(name, list(map(_Group.symbol, groups, values)))

    def code(self) -> str:
        """The background as rules."""
        background, program = self._program.background, self._program
        stated = {name for file in program.files for name in file.constants}
        lines = [f"#const {k}={v}." for k, v in background.defaults.items() if k not in stated]
        lines += [f"#const {k}={v}. [override]" for k, v in background.constants.items()]
        for supplied, rows in self.facts:
            lines += [f"{atom_text(supplied.signature[0], row)}." for row in rows]
        return "\n".join(lines)

    def tables(self, first_id: int) -> tuple[dict[str, list[int]], dict[int, Any]]:
        """For portable rules, all facts and constants as keys `better << 32 | worse`.

        Values that are no item are numbered from `first_id`, and come second.
        """
        rows: dict[str, list[Sequence[str]]] = {}
        for file in self._program.files:
            for (name, _), stated in file.facts.items():
                rows.setdefault(name, []).extend([*map(self._resolved, row)] for row in stated)
            rows |= {f"{{{symbol}}}": [[self._resolved(symbol)]] for symbol in file.singletons}
        for supplied, given in self.facts:
            rows.setdefault(supplied.signature[0], []).extend(given)
        ids = self.ids
        others = dict.fromkeys(x for each in rows.values() for row in each for x in row)
        more = {x: at for at, x in enumerate((x for x in others if x not in ids), first_id)}
        ids = ids | more
        keys = {
            name: sorted({ids[row[0]] << 32 | ids[row[-1]] for row in each})
            for name, each in rows.items()
        }
        return keys, {at: self.item(symbol) for symbol, at in more.items()}

    def item(self, symbol: str) -> Any:
        """The value of a symbol that stands where items do."""
        if symbol in self.ids:
            return self._values[self.ids[symbol]]
        return self._groups["items"].others.get(symbol, self.value(symbol))

    def value(self, symbol: str) -> Any:
        """The user's own value, or else an integer, a tuple or text."""
        if symbol in self._originals:
            return self._originals[symbol]
        if symbol[0] == "(":
            return tuple(map(self.value, parts_of(symbol)[1]))
        return value_of(self.shown(symbol))

    def shown(self, code: str) -> str:
        """Text of clingo's, with the user's values in place of their stand-ins."""
        if _STAND_IN not in code:
            return code
        return _STAND_INS.sub(
            lambda x: x[0] if x[0][0] == '"' else spelling(self._originals[x[0]], str), code
        )

    def _group(self, name: str, arity: int, index: int) -> "_Group":
        position = Position(name.lstrip("-"), arity, index)
        if position not in self._groups:
            self._groups[position] = _Group(self, Flow(frozenset()))
        return self._groups[position]

    def _spelled(self, supplied: Supplied) -> Iterator[tuple[str, ...]]:
        name, arity = supplied.signature
        groups = [self._group(name, arity, index) for index in range(arity)]
        return (tuple(map(_Group.symbol, groups, row)) for row in supplied.rows)

    def _resolved(self, symbol: str) -> str:
        return resolved(symbol, self._program.constants)

    def _stand_in(self, value: Any, key: Hashable = None) -> str:
        symbol = self._stand_ins.setdefault((key, value), f"{_STAND_IN}({len(self._stand_ins)})")
        self._originals[symbol] = value
        return symbol


class _Group:
    """The values in some arguments that the rules join or compare."""

    def __init__(self, encoding: Encoding, flow: Flow) -> None:
        self.flow, self._encoding = flow, encoding
        self.others: dict[str, Any] = {}
        self._spellings: dict[Any, str] = {}
        self._replaced: dict[str, str] = {}
        self._unheld: list[Any] = []

    def symbol(self, value: Any) -> str:
        real = self._real(value)
        return self._replaced.get(real, real)

    def settle(
        self,
        items: Sequence[Any],
        columns: Sequence[tuple[Supplied, Sequence[Any]]],
        *,
        may_number: bool,
    ) -> list[str] | None:
        """Choose the symbols of these values, and give those of the items unless numbered."""
        values = dict(zip(map(self._real, items), items, strict=True))
        if len(values) < len(items):
            twin = next(item for item in items if values[self._real(item)] is not item)
            raise RuleError(
                f"The items {twin!r} and {values[self._real(twin)]!r} are one symbol to the "
                "rules. Rename one of them."
            )
        self._spellings |= {item: symbol for symbol, item in values.items()}
        known = set(values)
        # A cell of a table takes the type that Python values have given to the same text.
        for _, column in sorted(columns, key=lambda each: bool(each[0].titles)):
            for value in column:
                values.setdefault(self._real(value), value)
        self._warn_of_misses(known, values, columns)
        if may_number and items and not self.flow.needs:
            self._replaced = dict(zip(values, map(str, range(len(values))), strict=True))
            self.others = {self._replaced[x]: values[x] for x in values.keys() - known}
            return None
        self._require_exact(values)
        return list(map(self.symbol, items))

    def _real(self, value: Any) -> str:
        if isinstance(value, Term):
            return value.spelling
        if (symbol := self._spellings.get(value)) is None:
            symbol = self._spellings[value] = spelling(value, self._stand_in)
            if whole(value) is None:
                self._encoding._originals.setdefault(symbol, value)
        return symbol

    def _stand_in(self, value: Any) -> str:
        self._unheld.append(value)
        return self._encoding._stand_in(value)

    def _require_exact(self, values: dict[str, Any]) -> None:
        """See that the rules get from each symbol what they would from its value."""
        needs, constants = self.flow.needs, self._encoding._program.constants
        for symbol, value in values.items() if constants else ():
            if clash := words_of(symbol) & constants.keys():
                raise RuleError(
                    f"{min(clash)} is a #const, so clingo would put its value into {value!r} in "
                    "the data. Rename one of the two, or write the value there.",
                    [value],
                )
        place = needs.get(Need.COMPUTED) or needs.get(Need.ORDERED)
        if place is None:
            return
        others = [value for value in values.values() if not _is_number(value)]
        if digits := [x for x in others if type(x) is str and Digits.if_integer(x) is not x]:
            warn(place.report(f"{digits[0]!r} and its like count as text here, not as numbers"))
        elif others and len(others) < len(values):
            warn(place.report(f"{others[0]!r} is no number, and counts as greater than any"))
        large = [value for value in self._unheld if whole(value) is not None]
        if self._unheld and not large and len(needs) == 1 and Need.ORDERED in needs:
            # Only their order matters, and numbered stand-ins can keep that.
            self._replaced = {
                symbol: self._encoding._stand_in(values[symbol], id(self))
                for symbol in _in_order(values)
            }
        elif self._unheld:
            value = (large or self._unheld)[0]
            problem = (
                f"the value of {value} matters here, but clingo's numbers are the integers up to "
                f"{INTEGERS[-1]:,} in size. Scale or rank the values first"
            )
            raise RuleError(place.report(problem), [value])

    def _warn_of_misses(
        self,
        items: Collection[str],
        values: Mapping[str, Any],
        columns: Sequence[tuple[Supplied, Sequence[Any]]],
    ) -> None:
        """A name that was meant to match, and does not, changes the answer without a sign."""
        alike = {str(values[symbol]): symbol for symbol in items or values}
        for supplied, column in columns:
            what = f"{supplied.signature[0]}/{supplied.signature[1]} from {supplied.source}"
            if title := next((x for x in supplied.titles if alike.get(x) in items), None):
                raise RuleError(
                    f"{supplied.source} has the item {title} in its first row, which was taken "
                    "for a header. Put a row of column names above it."
                )
            misses = [x for x in column if alike.get(str(x), self._real(x)) != self._real(x)]
            if misses and self._real(misses[0]) not in items:
                other = alike[str(misses[0])]
                warn("%s has %s, which to the rules is not %s.", what, self._real(misses[0]), other)
            elif items and not any(self._real(value) in items for value in column):
                warn("%s is matched with items, but %s and the rest are none.", what, column[0])
        for name, place in self.flow.names.items() if items else ():
            if (symbol := self._encoding._resolved(name)) not in values:
                hint = suggestion(symbol, items).replace("'", "").replace(" ", "\n", 1)
                warn(place.report(f"{symbol} is no item") + hint)


def no_items(program: Program, predicate: str, pairs: Sequence[tuple[Any, Any]]) -> RuleError:
    """The error for a result whose first pair has a value that is no item."""
    better, worse = pairs[0]
    return RuleError(
        f"{program.name} derives {predicate} for {better} > {worse}, and these are not items of "
        "the preferences, or not both.",
        pairs[0],
        frozenset(pairs),
    )


def resolved(term: str, constants: Mapping[str, str]) -> str:
    """The symbol of a ground term, with each #const replaced by its value."""
    if not constants or not words_of(term) & constants.keys():
        return term
    from logicpref.datalog.parser import symbol_of

    for _ in constants:
        term = with_words(term, lambda word: f"({constants[word]})" if word in constants else word)
    return symbol_of(term)


def _flows(program: Program, relations: Mapping[str, int]) -> dict[Hashable, Flow]:
    """The flow of each argument; under "items", the one through the given relations."""
    key = "flows", *sorted(relations.items())
    if key not in program.cache:
        signatures: Collection[Signature] = relations.items()
        slots = [Position(name, arity, at) for name, arity in signatures for at in range(arity)]
        flows = [flow for file in program.files for flow in file.flows]
        merged = joined([*flows, Flow(frozenset(["items", *slots]))])
        program.cache[key] = {slot: flow for flow in merged for slot in flow.slots}
    found: dict[Hashable, Flow] = program.cache[key]
    return found


def _in_order(values: Mapping[str, Any]) -> list[str]:
    """As clingo orders numbers, constants and strings; then other values, as Python can."""
    numbers, texts, others = {}, {}, {}
    for symbol, value in values.items():
        if _is_number(value):
            numbers[symbol] = int(value) if isinstance(value, Digits) else value
        elif isinstance(value, str):
            texts[symbol] = not is_name(symbol), str(value)
        else:
            others[symbol] = value
    ordered = [*sorted(numbers, key=numbers.__getitem__), *sorted(texts, key=texts.__getitem__)]
    try:
        return ordered + sorted(others, key=others.__getitem__)
    except TypeError:
        return ordered + list(others)


def _is_number(value: object) -> bool:
    return isinstance(value, Digits) or (isinstance(value, Real | Decimal) and value == value)
