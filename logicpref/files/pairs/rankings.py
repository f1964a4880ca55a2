"""Rankings with ties, one to a line: typed as `tea > coffee > cola`, or as PrefLib's ballots."""

import json
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import IO, Any

import numpy as np

from logicpref.backends.finite.relation import Relation
from logicpref.deadline import check_deadline
from logicpref.errors import FileError
from logicpref.files import limits
from logicpref.files.options import Options
from logicpref.files.pairs.edge_list import usual_columns
from logicpref.files.pairs.edges import EdgeCollector, Edges, Ids, spelled_pairs, write_lines
from logicpref.files.raw.content import excerpt, is_unicode, with_line_feeds

SIGN = re.compile("[<>≻≺→←⟶]")
PREFLIB_ENDINGS = ("soc", "soi", "toc", "toi", "cat")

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
_BULLET = re.compile(r"\A\s*[-*•]\s+")
_NUMBERED = re.compile(r"\s*[0-9]+[.)]\s+[^\s<>≻≺→]")
_WRITTEN_BARE = re.compile(r"(?![0-9]+[.)] )\w(?:[\w.'(/&+:-]| (?! )|\)\Z)*+(?<![ -])")
_NUMBER = r"\s*+[0-9]{1,18}+\s*+"
_LEVEL = rf"(?:{_NUMBER}|\s*+\{{(?:{_NUMBER}(?:,{_NUMBER})*+|\s*+)\}}\s*+)"
_BALLOT = re.compile(rf"({_NUMBER}):((?:{_LEVEL}(?:,{_LEVEL})*+)?)")
_ALTERNATIVE_NAME = re.compile(r"ALTERNATIVE NAME ([0-9]{1,18})")


def read_edges(text: str, name: str, options: Options) -> Edges:
    """The pairs of every ranking: each item is better than all that follow it on its line."""
    collector = EdgeCollector(name)
    is_first = True
    for number, match in enumerate(re.finditer(r"(?m)^.*", with_line_feeds(text)), 1):
        line = match[0]
        limits.require_within(limits.MAX_LINE_CHARACTERS, len(line), "characters on one line", name)
        if is_first and line.strip() and not line.lstrip().startswith("#"):
            is_first = False
            if _is_header(line, f"{name}, line {number}", options):
                continue
        if plain := _PLAIN_PAIR.fullmatch(line):
            collector.add(plain[1], plain[2], number)
            continue
        try:
            levels = _levels(line)
        except ValueError as fault:
            raise FileError(
                f"{name}, line {number} ({excerpt(line.strip())}) {fault}"
                + _other_remedy(line, number, options)
            ) from fault
        if levels:
            sizes = list(map(len, levels))
            above, below = _ranked_pairs(sizes, name)
            ids = collector.ids(list(chain.from_iterable(levels)))
            collector.extend_ids(ids[above], ids[below], number)
    return collector.edges()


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


def _ranked_pairs(sizes: list[int], name: str) -> tuple[Ids, Ids]:
    """The pairs of places in a ranking whose levels hold so many tied items each.

    >>> [places.tolist() for places in _ranked_pairs([1, 2], "")]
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


def _other_remedy(line: str, number: int, options: Options) -> str:
    if not SIGN.search(line):
        return f" If it is a title, pass {options.hint('skip', number)}."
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


# PrefLib: one voter's ballot, or the order on which all voters agree.


@dataclass(frozen=True)
class _Ballot:
    """A ranking of numbered alternatives, best level first, and how many voters cast it."""

    line: int
    voters: int
    levels: list[list[int]]

    @property
    def alternatives(self) -> list[int]:
        return list(chain.from_iterable(self.levels))


def read_preflib(text: str, name: str, options: Options) -> Edges:
    """The pairs that the chosen voters all rank the same way."""
    metadata, ballots = _parse_preflib(text, name)
    names = {
        int(match[1]): value
        for key, value in metadata.items()
        if (match := _ALTERNATIVE_NAME.fullmatch(key))
    }
    _require_consistent(metadata, names, ballots, name)
    collector = EdgeCollector(name)
    if chosen := _chosen(ballots, name, options):
        shortest = min(chosen, key=lambda ballot: len(ballot.alternatives))
        better, worse = _unanimous(shortest, chosen, name)
        labels = np.array(_labels(shortest.alternatives, names), object)
        collector.extend(labels[better].tolist(), labels[worse].tolist(), shortest.line)
    return collector.edges()


def _parse_preflib(text: str, name: str) -> tuple[dict[str, str], list[_Ballot]]:
    metadata, ballots = {}, []
    for number, raw in enumerate(with_line_feeds(text).split("\n"), 1):
        check_deadline()
        line = raw.strip()
        if line.startswith("#"):
            key, _, value = line[1:].partition(":")
            metadata[" ".join(key.upper().split())] = value.strip()
        elif match := _BALLOT.fullmatch(line):
            slots = re.findall(r"\{[^}]*\}|[0-9]+", match[2])
            levels = [list(map(int, re.findall("[0-9]+", slot))) for slot in slots]
            ballots.append(_Ballot(number, int(match[1].strip()), levels))
        elif line:
            raise FileError(
                f"{name}, line {number} ({excerpt(line)}) is no PrefLib ballot. "
                "One reads like 5: 2,{1,4},3, with the number of voters first."
            )
    return metadata, [ballot for ballot in ballots if ballot.voters]


def _require_consistent(
    metadata: dict[str, str], names: dict[int, str], ballots: list[_Ballot], name: str
) -> None:
    if (kind := metadata.get("DATA TYPE", "").lower()) not in ("", *PREFLIB_ENDINGS):
        known = ", ".join(PREFLIB_ENDINGS)
        raise FileError(f"{name} holds PrefLib's {kind!r} data. Use one of: {known}.")
    voters = sum(ballot.voters for ballot in ballots)
    stated = metadata.get("NUMBER VOTERS", "")
    if re.fullmatch(_NUMBER, stated) and int(stated) != voters:
        raise FileError(
            f"{name} states {stated} voters, but holds the ballots of {voters}. "
            "Fetch the whole file again, or correct its NUMBER VOTERS line."
        )
    for ballot in ballots:
        for alternative, times in Counter(ballot.alternatives).items():
            if times > 1 or (names and alternative not in names):
                fault = " twice" if times > 1 else ", which has no ALTERNATIVE NAME line"
                raise FileError(
                    f"{name}, line {ballot.line} ranks alternative {alternative}{fault}. "
                    "Correct the ballot."
                )


def _chosen(ballots: list[_Ballot], name: str, options: Options) -> list[_Ballot]:
    if options.voter == "all" or not ballots or (options.voter is None and len(ballots) < 2):
        return ballots
    voters = 0
    for ballot in ballots:
        voters += ballot.voters
        if options.voter is not None and options.voter <= voters:
            return [ballot]
    raise FileError(
        f"{name} holds the ballots of {voters} voters. Choose one, from {options.hint('voter', 1)} "
        f"to {voters}, or pass {options.hint('voter', 'all')} for the pairs that all agree on."
    )


def _unanimous(shortest: _Ballot, ballots: list[_Ballot], name: str) -> tuple[Ids, Ids]:
    """The pairs of places in one ballot that every ballot ranks, and ranks alike."""
    better, worse = _ranked_pairs(list(map(len, shortest.levels)), name)
    alternatives = shortest.alternatives
    for ballot in ballots:
        check_deadline()
        rank = {number: rank for rank, level in enumerate(ballot.levels) for number in level}
        ranks = np.array([rank.get(number, np.nan) for number in alternatives])
        agreed = ranks[better] < ranks[worse]
        better, worse = better[agreed], worse[agreed]
    return better, worse


def _labels(alternatives: list[int], names: dict[int, str]) -> list[str]:
    """The names of some alternatives. If two in the file share one, all get their number too."""
    labels = {number: names.get(number) or str(number) for number in (*names, *alternatives)}
    if len(set(labels.values())) < len(labels):
        return [f"{labels[number]} ({number})" for number in alternatives]
    return [labels[number] for number in alternatives]
