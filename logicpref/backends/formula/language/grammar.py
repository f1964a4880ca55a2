"""The grammar of formulas, and the wording of syntax errors."""

import functools
import re

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from logicpref.backends.formula.limits import MAX_LENGTH
from logicpref.errors import FormulaError, LimitError

# It is looser than the language, so that the parser can refuse the excess with a reason.
_GRAMMAR = r"""
?formula: (NAME ":=" disjunction ";")* disjunction
?disjunction: conjunction (_OR conjunction)*
?conjunction: factor (_AND factor)*
?factor: relation | NOT+ relation -> negation
?relation: sum | sum (OPERATOR sum)+ -> chain
?sum: product (SIGN product)*
?product: signed (FACTOR signed)*
?signed: primary | SIGN+ primary
?primary: ATTRIBUTE | NAME | COLUMN | TEXT | NUMBER | TIME | TRUTH
    | _OPEN disjunction _CLOSE
    | NAME _OPEN (disjunction (_COMMA disjunction)*)? _CLOSE -> call
    | _OPEN disjunction (_COMMA disjunction)+ _CLOSE -> set
    | "{" sum (_COMMA sum)* "}" -> set
    | "[" sum (_COMMA sum)* "]" -> set

_OR.2: /or\b/i
_AND.2: /and\b/i
NOT.2: /not\b/i
TRUTH.2: /(true|false)\b/i
ATTRIBUTE.3: /(x|y|o'|o)\./ (NAME | COLUMN | TEXT)
NAME: /[^\W\d]\w*/
COLUMN: /`[^`]*(``[^`]*)*`/
TEXT: /'[^']*(''[^']*)*'/ | /"[^"]*(""[^"]*)*"/
NUMBER: /([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?(?![\w.])/
TIME.2: /\d{4}-\d\d?-\d\d?([T ]\d+:\d[\d:.]*(Z|[-+]\d[\d:]*)?)?\w*|\d\d?:\d[\w:.]*/
    | /\d\d?\/\d\d?\/\d{4}\b/ | /P[\dWDTHM]{1,99}\.\d[\w.]*/
SIGN: /[-+]/
FACTOR: /[*\/]/
OPERATOR: /<=|>=|==|!=|<|>|=/
_OPEN: "("
_CLOSE: ")"
_COMMA: ","

%ignore /\s+/
%ignore /#[^\r\n]*/
"""

_SHORTHAND = r"[\s(]*(?!(?i:not)\b)\w+\s*\("
_HINTS = {
    r"(?<=<)>": "Write != for unequal.",
    # In rPref and Preference SQL it joins preferences, and `and` would mean something else.
    rf"&+{_SHORTHAND}": "Write prior(a, b) for a & b, where a matters more and b breaks its ties.",
    rf",{_SHORTHAND}": "Join preferences as pareto(a, b) if they matter alike, or as prior(a, b) "
    "if a matters more.",
    r"(?i:in)\s*[({\[]": "Write a = 'b' or a = 'c'; as a preference, ranked(a, {'b', 'c'}).",
    r"[\^%]|(?<=\*)\*|(?<=/)/": "Arithmetic has only + - * /, abs, min, max and floor.",
    r"&": "Write `and` instead of &.",
    r"\|": "Write `or` instead of |.",
    r"[!~]": "Write `not` to negate, and != for unequal.",
    r"['\"`]": "This quote is never closed. Close it; to put a quote inside quotes, double it.",
    r"[\u2018\u2019\u201c\u201d]": "This is a typographic quote. Use a straight one.",
    r"[0-9][\w.]*([^\W\d]|\.[0-9]*\.)": "This is no number. Write one like 12, -0.5, 1e6 or "
    "1/3, or quote it if it is text.",
    r"\.": "An attribute is written x.name for the better tuple and y.name for the worse. "
    "Quote a name that is not one word: x.`unit price`.",
}
_CONTEXT = 60  # characters shown on each side of a mistake


@functools.cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="formula", parser="lalr", lexer="basic")


def parse_tree(text: str) -> Tree[Token] | Token:
    """The text as the grammar sees it."""
    require_short(text)
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        raise _syntax_error(text, error) from None


def require_short(text: str) -> None:
    """Refuse text past the limit on length."""
    if len(text) > MAX_LENGTH:
        raise LimitError(
            f"The formula has {len(text):,} characters, and the limit is {MAX_LENGTH:,}. "
            "For that many separate pairs, use a Relation."
        )


def _syntax_error(text: str, error: UnexpectedInput) -> FormulaError:
    position = error.pos_in_stream or 0
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        end = error.token.end_pos
        if not end:
            return FormulaError("The formula is empty. For no pairs at all, write false.")
        return pointing(text, end, f"The formula ends too soon. {_expectation(error)}")
    for pattern, hint in _HINTS.items():
        if re.compile(pattern).match(text, position, position + _CONTEXT):
            return pointing(text, position, hint)
    if isinstance(error, UnexpectedToken):
        found = error.token[:_CONTEXT]
        return pointing(text, position, f"Unexpected {found!r}. {_expectation(error)}")
    return pointing(text, position, f"Unexpected {text[position]!r}. Remove it, or quote it.")


def _expectation(error: UnexpectedToken) -> str:
    accepted = error.accepts or error.expected
    if "NOT" in accepted:
        return "Expected a comparison, such as x.price < y.price, or a shorthand."
    if "ATTRIBUTE" in accepted:
        return "Expected an attribute, a number or quoted text."
    names = {"OPERATOR": "a comparison sign", "_COMMA": "a comma", "_CLOSE": "a closing bracket"}
    choices = [name for terminal, name in names.items() if terminal in accepted]
    return f"Expected {', '.join([*choices, '`and`'])} or `or`."


def pointing(text: str, position: int, message: str) -> FormulaError:
    """An error that shows the line with the mistake, and a caret under its column."""
    start = text.rfind("\n", 0, position) + 1
    before = text[start:position]
    after = text[position : position + _CONTEXT].partition("\n")[0].rstrip()
    place = f"column {len(before) + 1}"
    if "\n" in text.rstrip():
        line = text.count("\n", 0, position) + 1
        place = f"line {line}, {place}"
    if len(before) > _CONTEXT:
        before = "..." + before[-_CONTEXT:]
    shown = (before + after).replace("\t", " ")
    return FormulaError(
        f"In the formula, {place}: {message}\n    {shown}\n    {' ' * len(before)}^"
    )
