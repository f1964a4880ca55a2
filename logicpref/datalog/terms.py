"""Python values as clingo spells them, and back. This needs no clingo, and leaves no symbol."""

import re
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any

# clingo wraps a larger integer without a word.
INTEGERS = range(-(2**31) + 1, 2**31)
NAME = r"_*+[a-z][A-Za-z0-9_']*+"
STRING = r'"(?:[^"\\\n]++|\\["\\n])*+"'

_IS_NAME = re.compile(NAME).fullmatch
_IS_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,999}").fullmatch
_IS_STRING = re.compile(STRING).fullmatch
_STRUCTURE = re.compile(rf"{STRING}|[(),]")
_WORDS = re.compile(rf"{STRING}|(?<![\w'#]){NAME}(?!\s*\()")


class Term(str):
    """Text that stands for one exact symbol, such as car(vw,2007), or tea within quotes."""

    spelling: str

    @staticmethod
    def spelled(spelling: str) -> "Term":
        term = Term(_unquoted(spelling) if _IS_STRING(spelling) else spelling)
        term.spelling = spelling
        return term


class Digits(str):
    """A cell that spells an integer, in a file without types. The rules see that integer."""

    @staticmethod
    def if_integer(cell: Any) -> Any:
        return Digits(cell) if type(cell) is str and _IS_INTEGER(cell) else cell


def is_name(text: str) -> bool:
    return bool(_IS_NAME(text)) and text != "not"


def whole(value: object) -> int | None:
    """The integer that a value is, if it is one."""
    if isinstance(value, Digits):
        return int(value)
    try:
        return int(value) if isinstance(value, Real | Decimal) and value % 1 == 0 else None  # type: ignore[arg-type]
    except (ArithmeticError, TypeError):
        return None


def spelling(value: Any, otherwise: Callable[[Any], str]) -> str:
    """The symbol of a value. `otherwise` spells one that clingo cannot hold, such as 2.5.

    >>> [spelling(each, str) for each in ("tea", "Earl Grey", "7", 7, ("vw", 2007))]
    ['tea', '"Earl Grey"', '"7"', '7', '(vw,2007)']
    """
    if isinstance(value, Term):
        return value.spelling
    if (number := whole(value)) is not None:
        return str(number) if number in INTEGERS else otherwise(value)
    if isinstance(value, str):
        text = str.__str__(value)
        if is_name(text):
            return text
        if "\0" in text or text.encode(errors="replace").decode() != text:
            return otherwise(value)
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
    if isinstance(value, tuple):
        parts = [spelling(part, otherwise) for part in value]
        return f"({','.join(parts)}{',' * (len(parts) == 1)})"
    return str(value) if type(value).__module__ == "clingo.symbol" else otherwise(value)


def value_of(symbol: str) -> str | int:
    """An integer, or else text that is spelled as that symbol again."""
    if _IS_NAME(symbol):
        return symbol
    if _IS_INTEGER(symbol):
        return int(symbol)
    if _IS_STRING(symbol) and not is_name(text := _unquoted(symbol)):
        return text
    return Term.spelled(symbol)


def parts_of(symbol: str) -> tuple[str, list[str]]:
    """The name and the arguments of an atom or a term. A tuple has no name.

    >>> parts_of('pref(car(vw,2007),"a, b")')
    ('pref', ['car(vw,2007)', '"a, b"'])
    """
    name, bracket, inside = symbol.partition("(")
    if not bracket or symbol[0] == '"':
        return symbol, []
    inside = inside[:-1]
    if "(" not in inside and '"' not in inside:
        return name, list(filter(None, inside.split(",")))
    arguments, depth, start = [], 0, 0
    for mark in _STRUCTURE.finditer(inside):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if mark[0] == "," and not depth:
            arguments.append(inside[start : mark.start()])
            start = mark.end()
    return name, list(filter(None, [*arguments, inside[start:]]))


def atom_text(name: str, arguments: "tuple[str, ...] | list[str]") -> str:
    return f"{name}({','.join(arguments)})" if arguments else name


def words_of(code: str) -> set[str]:
    """The names in some rules that a #const could replace."""
    return {word for word in _WORDS.findall(code) if word[0] != '"'}


def with_words(code: str, replace: Callable[[str], str]) -> str:
    return _WORDS.sub(lambda word: word[0] if word[0][0] == '"' else replace(word[0]), code)


def _unquoted(string: str) -> str:
    return re.sub(r"\\(.)", lambda escape: escape[1].replace("n", "\n"), string[1:-1])
