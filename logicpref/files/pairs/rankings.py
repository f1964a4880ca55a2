"""Rankings with ties, one to a line, typed as `tea > {coffee, cocoa} > cola`."""

import json
import re
from contextlib import suppress
from itertools import chain
from typing import IO, Any

import numpy as np

from logicpref.backends.finite.relation import Relation
from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options, notice
from logicpref.files.pairs.edge_list import usual_columns
from logicpref.files.pairs.edges import EdgeCollector, Edges, Ids, spelled_pairs, write_lines
from logicpref.files.raw.content import excerpt, is_unicode, with_line_feeds

SIGN = re.compile("[<>≻≺→←⟶]")

_DOWNWARD = (">", "≻", "→", "⟶")
_TOKEN = re.compile(
    r"""\s*+(?:
        (?P<comment>\#\s.*|\#\Z|\Z)
      | (?P<sign>-++>|<-++(?![0-9.])|[<>≻≺→←⟶])
      | (?P<quoted>"(?:[^"\\]++|\\.)*+")
      | “(?P<curly>[^”]*+)”
      | (?P<bare>(?!")(?:(?!-{1,9}>|\s\#(?:\s|\Z))[^<>≻≺→←⟶≥≤≽≼⪰⪯≈{},;|=~\t])++)
      | (?P<mark>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_PLAIN_PAIR = re.compile(r"(\w[\w.']*+) > (\w[\w.']*+)")
_LABEL = re.compile(r'\A(?!\s*+#)[^:"“{<>≻≺→←⟶]++:(?!//)\s*+(?=[^\s<>≻≺→←⟶])')
_BULLET = re.compile(r"\A\s*[-*•]\s+")
_NUMBERED = re.compile(r"\s*[0-9]+[.)]\s+[^\s<>≻≺→]")
_WRITTEN_BARE = re.compile(r"(?![0-9]+[.)] )\w(?:[\w.'(/&+-]| (?! )|\)\Z)*+(?<![ -])")


def read_edges(text: str, name: str, options: Options) -> Edges:
    """The pairs of every ranking: each item is better than all that follow it on its line."""
    collector = EdgeCollector(name)
    is_first, labelled, rankings = True, {}, 0
    for number, match in enumerate(re.finditer(r"(?m)^.*", with_line_feeds(text)), 1):
        line = match[0]
        limits.require_within(limits.MAX_LINE_CHARACTERS, len(line), "characters on one line", name)
        if options.labels:
            line = _LABEL.sub("", line)
        if is_first and line.strip() and not line.lstrip().startswith("#"):
            is_first = False
            if _is_header(line, f"{name}, line {number}", options):
                continue
        rankings += bool(SIGN.search(line)) and not line.lstrip().startswith("#")
        if options.labels is None and ":" in line and (label := _LABEL.match(line)):
            labelled[number] = label[0], SIGN.split(line[label.end() :])[0].strip(" -")
        if plain := _PLAIN_PAIR.fullmatch(line):
            collector.add(plain[1], plain[2], number)
            continue
        try:
            levels = _levels(line)
        except ValueError as fault:
            if number in labelled and "{" in labelled[number][1]:
                raise _label_doubt(labelled, name, options) from fault
            raise FileError(
                f"{name}, line {number} ({excerpt(line.strip())}) {fault}"
                + _other_remedy(line, 0 if rankings else number, options)
            ) from fault
        if levels:
            sizes = list(map(len, levels))
            above, below = ranked_pairs(sizes, name)
            ids = collector.ids(list(chain.from_iterable(levels)))
            collector.extend_ids(ids[above], ids[below], number)
    edges = collector.edges()
    if labelled:
        # A colon is part of a name, as in "Alien: Covenant", unless the file suggests otherwise.
        items = set(edges.items)
        is_everywhere = len(labelled) == rankings and len(labelled) >= text.count(":") - sum(
            line.count(":") for line in re.findall(r"#\s.*", text)
        )
        if is_everywhere or any(rest in items for _, rest in labelled.values()):
            raise _label_doubt(labelled, name, options)
        if spaced := [label for label, _ in labelled.values() if label.endswith(" ")]:
            notice(
                f"{name}: {excerpt(spaced[0].strip())} is read as part of a name. If it is a "
                f"label, pass {options.hint('labels', True)}."
            )
    return edges


def _label_doubt(labelled: dict[int, tuple[str, str]], name: str, options: Options) -> FileError:
    number, (label, _) = next(iter(labelled.items()))
    return FileError(
        f"{name}, line {number}: {excerpt(label.strip())} could be a label, or part of the first "
        f"name. Pass {options.hint('labels', True)} to leave labels out and pool the rankings, or "
        f"{options.hint('labels', False)}."
    )


def write(relation: Relation, stream: IO[str], options: Options) -> None:
    """Write one pair to a line. A first pair that looks like a header is quoted."""
    first = list(map(spelled, next(iter(relation), ())))
    quoted = first if _looks_like_header(" > ".join(first)) else ()

    def ranked(item: Any) -> str:
        name = spelled(item)
        return f'"{name}"' if name in quoted else name

    write_lines(spelled_pairs(relation, ranked), " > ", stream)


def _looks_like_header(line: str) -> bool:
    """Whether a line is two usual column names, such as `better > worse`, without quotes."""
    names = SIGN.split(line)
    return len(names) == 2 and not set(line) & set('"“') and bool(usual_columns(names))


def _is_header(line: str, place: str, options: Options) -> bool:
    if options.header is not None:
        return options.header
    is_known = any(name.strip() in options.earlier_items for name in SIGN.split(line))
    if _looks_like_header(line) and not is_known:
        raise FileError(
            f"{place} ({excerpt(line.strip())}) could be a header or a preference. Pass "
            f"{options.hint('header', True)} or {options.hint('header', False)}."
        )
    return False


def ranked_pairs(sizes: list[int], name: str) -> tuple[Ids, Ids]:
    """The pairs of places in a ranking whose levels hold so many tied items each.

    >>> [places.tolist() for places in ranked_pairs([1, 2], "")]
    [[0, 0], [1, 2]]
    """
    total = sum(sizes)
    count = (total * total - sum(size * size for size in sizes)) // 2
    limits.require_within(limits.MAX_PAIRS, count, "pairs", name)
    first_below = np.repeat(np.cumsum(sizes, dtype=np.int32), sizes)
    counts = total - first_below
    starts = np.cumsum(counts, dtype=np.int32) - counts
    above = np.repeat(np.arange(total, dtype=np.int32), counts)
    return above, np.arange(count, dtype=np.int32) + (first_below - starts)[above]


def spelled(item: Any) -> str:
    """An item as a ranking holds it: bare where that is safe, else quoted as in JSON."""
    name = str(item)
    if _WRITTEN_BARE.fullmatch(name):
        return name
    shown = json.dumps(name, ensure_ascii=False)
    return shown if shown.isprintable() or not is_unicode(name) else json.dumps(name)


def _other_remedy(line: str, skippable: int, options: Options) -> str:
    if not SIGN.search(line):
        remedy = f"pass {options.hint('skip', skippable)}" if skippable else "put '# ' before it"
        return f" If it is a title, {remedy}."
    if re.search("[,;|\t]", line):
        return f" If the file has columns, pass {options.hint('format', 'csv')}."
    return ""


def _levels(line: str) -> list[list[str]]:
    """The levels of a ranking, best first. A ValueError says what is wrong with the line."""
    line = _BULLET.sub("", line.lstrip("\ufeff")).strip()
    if line.startswith("#"):
        if SIGN.search(line) and not re.match(r"#+\s", line):
            raise ValueError(
                "could be a comment or a ranking. Put a space after the #, or quote the name."
            )
        return []
    if _NUMBERED.match(line):
        raise ValueError("starts like a numbered list. Remove the number, or quote the name.")
    levels: list[list[str]] = [[]]
    signs, form = set(), ""
    for token in _TOKEN.finditer(line):
        kind = token.lastgroup or ""
        if kind == "comment":
            break
        if kind == "sign":
            signs.add(token[kind][-1] in _DOWNWARD)
            levels.append([])
        elif kind != "mark":
            levels[-1].append(_name(kind, token[kind]))
        form += token[kind] if kind == "mark" else ">" if kind == "sign" else "n"
    if not form:
        return []
    if not re.fullmatch(r"(?:n|\{n(?:,n)*+\})(?:>(?:n|\{n(?:,n)*+\}))++", form):
        raise ValueError(
            "is no ranking. Write one to a line, as in tea > {coffee, cocoa} > cola, with double "
            "quotes around a name that holds any of < > ≥ ≤ , ; | = ~ { }."
        )
    if len(signs) > 1:
        raise ValueError("mixes > and <. Split it into two lines.")
    return levels if True in signs else levels[::-1]


def _name(kind: str, text: str) -> str:
    if kind != "quoted":
        return text.strip() if kind == "bare" else text
    with suppress(ValueError):
        name: str = json.loads(text, strict=False)
        if is_unicode(name):
            return name
    raise ValueError(r"has an unknown escape. Inside quotes, write a backslash as \\.")
