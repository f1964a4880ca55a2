"""PrefLib's ballot files: one voter's ballot, or the order on which all voters agree."""

import re
from collections import Counter
from dataclasses import dataclass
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
_BALLOT = re.compile(rf"({_NUMBER}):((?:{_LEVEL}(?:,{_LEVEL})*+)?)")
_ALTERNATIVE_NAME = re.compile(r"ALTERNATIVE NAME ([0-9]{1,18})")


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
    facts, ballots = _parse(text, name)
    names = {
        int(match[1]): value
        for key, value in facts.items()
        if (match := _ALTERNATIVE_NAME.fullmatch(key))
    }
    _require_consistent(facts, names, ballots, name)
    collector = EdgeCollector(name)
    if chosen := _chosen(ballots, name, options):
        shortest = min(chosen, key=lambda ballot: len(ballot.alternatives))
        better, worse = _unanimous(shortest, chosen, name)
        labels = np.array(_labels(shortest.alternatives, names), object)
        collector.extend(labels[better].tolist(), labels[worse].tolist(), shortest.line)
    return collector.edges()


def _parse(text: str, name: str) -> tuple[dict[str, str], list[_Ballot]]:
    facts, ballots = {}, []
    for number, raw in enumerate(with_line_feeds(text).split("\n"), 1):
        check_deadline()
        line = raw.strip()
        if line.startswith("#"):
            key, _, value = line[1:].partition(":")
            facts[" ".join(key.upper().split())] = value.strip()
        elif match := _BALLOT.fullmatch(line):
            slots = re.findall(r"\{[^}]*\}|[0-9]+", match[2])
            levels = [list(map(int, re.findall("[0-9]+", slot))) for slot in slots]
            ballots.append(_Ballot(number, int(match[1].strip()), levels))
        elif line:
            raise FileError(
                f"{name}, line {number} ({excerpt(line)}) is no PrefLib ballot. "
                "One reads like 5: 2,{1,4},3, with the number of voters first."
            )
    return facts, [ballot for ballot in ballots if ballot.voters]


def _require_consistent(
    facts: dict[str, str], names: dict[int, str], ballots: list[_Ballot], name: str
) -> None:
    if (kind := facts.get("DATA TYPE", "").lower()) not in ("", *ENDINGS):
        raise FileError(f"{name} holds PrefLib's {kind!r} data. Use one of: {', '.join(ENDINGS)}.")
    voters = sum(ballot.voters for ballot in ballots)
    stated = facts.get("NUMBER VOTERS", "")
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
