"""PrefLib: one voter's ballot, or the order on which all voters agree."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from logicpref.deadline import check_deadline
from logicpref.errors import FileError
from logicpref.files.options import Options
from logicpref.files.pairs.edges import EdgeCollector, Edges, Ids
from logicpref.files.pairs.rankings import ranked_pairs
from logicpref.files.raw.content import excerpt, with_line_feeds

ENDINGS = ("soc", "soi", "toc", "toi", "cat")

_NUMBER = r"\s*+[0-9]{1,18}+\s*+"
_LEVEL = rf"(?:{_NUMBER}|\s*+\{{(?:{_NUMBER}(?:,{_NUMBER})*+|\s*+)\}}\s*+)"
_BALLOT = re.compile(rf"({_NUMBER}):((?:{_LEVEL}(?:,{_LEVEL})*+)?),?")
_ALTERNATIVE_NAME = re.compile(r"ALTERNATIVE NAME ([0-9]{1,18})")
_OLD_START = re.compile(r"\s*+[0-9]++ *+[\r\n]++[01], *+[^\r\n]++[\r\n]++[12],")
# The names of categories whose order is beyond doubt, from the best to the worst.
_KNOWN_CATEGORIES = (
    "yes|approved?|accept(?:ed|able)?|agreed?|liked?|good",
    "maybe|neutral.*|skipped|indifferent",
    "no (?:answer|response|bid)|unanswered",
    "no|(?:dis|not )approved?|reject(?:ed)?|unacceptable|disagreed?|disliked?|bad",
    "conflicts?",
)


@dataclass(frozen=True)
class _Ballot:
    """A ranking of numbered alternatives, best level first, and how many voters cast it."""

    line: int
    voters: int
    levels: list[list[int]]

    @property
    def alternatives(self) -> list[int]:
        return list(chain.from_iterable(self.levels))


def read_edges(text: str, name: str, options: Options) -> Edges:
    """The pairs that the chosen voters all rank the same way."""
    if name.lower().endswith(".wmd") or re.search(r"(?im)^# *DATA TYPE: *wmd", text):
        above = re.match(r"(?:(?:#.*)?\n)*+", with_line_feeds(text))
        hints = {"format": "csv", "columns": (1, 2), "header": False}
        hints["skip"] = above[0].count("\n") if above else 0
        raise FileError(
            f"{name} is PrefLib's weighted matching data (wmd), which has edges and no ballots. "
            "To take each edge as a preference, without its weight, pass "
            f"{' '.join(options.hint(*hint) for hint in hints.items())}."
        )
    lines = with_line_feeds(text).split("\n")
    metadata, ballots = _parse(_modernised(lines) if in_old_layout(text) else lines, name)
    ballots = _by_category(ballots, metadata, name, options)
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


def in_old_layout(text: str) -> bool:
    """Whether a file starts as before 2022: the number of alternatives, then a line for each."""
    return _OLD_START.match(text) is not None


def _modernised(lines: list[str]) -> list[str]:
    """Each line of the old layout as the new one has it."""
    modern, filled = list(lines), [at for at, line in enumerate(lines) if line.strip()]
    alternatives = int(lines[filled[0]].strip()[:18])
    modern[filled[0]] = ""
    for number, at in enumerate(filled[1:]):
        first, _, rest = lines[at].strip().partition(",")
        if number < alternatives:
            modern[at] = f"# ALTERNATIVE NAME {first}: {rest}"
        elif number == alternatives:  # the voters, their sum, and the distinct ballots
            modern[at] = f"# NUMBER VOTERS: {rest.partition(',')[0]}"
        else:
            modern[at] = f"{first}:{rest}"
    return modern


def _by_category(
    ballots: list[_Ballot], metadata: dict[str, str], name: str, options: Options
) -> list[_Ballot]:
    """The ballots with their best category first, which not all files have."""
    titles = [title for key, title in metadata.items() if key.startswith("CATEGORY NAME")]
    folded = [title.casefold() for title in titles]
    if options.categories is not None:
        given = [title.casefold() for title in options.categories]
        if sorted(given) != sorted(set(folded)):
            raise FileError(f"Name each category of {name} once: {', '.join(titles) or 'none'}.")
        ranks = list(map(given.index, folded))
    else:
        known = list(enumerate(_KNOWN_CATEGORIES))
        ranks = [rank for title in folded for rank, words in known if re.fullmatch(words, title)]
    if len(titles) < 2:
        return ballots
    if len(set(ranks)) < len(titles) and options.categories is None:
        raise FileError(
            f"{name} does not show the order of its categories. List them from the best to the "
            f"worst, as in {options.hint('categories', tuple(titles))} or "
            f"{options.hint('categories', tuple(reversed(titles)))}."
        )
    for ballot in ballots:
        if len(ballot.levels) != len(titles) and ranks != sorted(ranks):
            raise FileError(
                f"{name}, line {ballot.line} has {len(ballot.levels)} of {len(titles)} categories. "
                "Write an empty one as {}."
            )
    if ranks == sorted(ranks):
        return ballots
    order = np.argsort(ranks).tolist()
    return [replace(ballot, levels=[ballot.levels[at] for at in order]) for ballot in ballots]


def _parse(lines: list[str], name: str) -> tuple[dict[str, str], list[_Ballot]]:
    metadata, ballots = {}, []
    for number, raw in enumerate(lines, 1):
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
    if (kind := metadata.get("DATA TYPE", "").lower()) not in ("", *ENDINGS):
        known = ", ".join(ENDINGS)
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
    better, worse = ranked_pairs(list(map(len, shortest.levels)), name)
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
