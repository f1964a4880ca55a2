"""Votes and matches: two contestants in each row, with a winner column or with two scores."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from logicpref.errors import FileError
from logicpref.files.options import Options, notice
from logicpref.files.pairs.edges import EdgeCollector, Edges
from logicpref.files.tables.numerals import MISSING

# What tells two columns of one kind apart, as in model_a and model_b.
_MARKS = (
    *(("a", "b"), ("1", "2"), ("0", "1"), ("x", "y"), ("one", "two"), ("first", "second")),
    *(("left", "right"), ("home", "away"), ("home", "visitor"), ("white", "black")),
    *(("red", "blue"), ("source", "target")),
)
_CONTESTANT_WORDS = {"candidate", "contestant", "item", "model", "name", "option", "player", "team"}
_SCORE_WORDS = {"goals", "points", "pts", "runs", "score"}
_WINNER_WORDS = {"better", "choice", "chosen", "preference", "preferred", "vote", "winner"}
# These may hold anything, so scores go before them.
_RESULT_WORDS = {"outcome", "result", "verdict"}
_DRAW_WORDS = {"draw", "drawn", "tie", "tied"}
_YES, _NO = {"true", "t", "yes", "y", "1"}, {"false", "f", "no", "n", "0"}
_BLANK = {text.casefold() for text in MISSING}

_TIE = re.compile(
    r"(?:tie|tied|draw|equal|both|neither)(?:[ _(]*(?:both ?)?(?:bad|good)\)?)?|(½|1/2)-\1"
)
_SCORE = re.compile(r"[+-]?(?:\d+(?:\.\d*|,\d\d?)?|\.\d+)(?:[eE][+-]?\d{1,3})?")
_PERHAPS_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
# What a row says, if not that the contestant 0 or 1 has won.
_TIED, _OPEN = 2, 3


@dataclass(frozen=True)
class Contest:
    """The positions of the two contestants, and then of the winner or of their two scores.

    first_wins: they are the winner and the loser, unless the further columns say that they tied.
    """

    header: Sequence[str]
    positions: Sequence[int]
    first_wins: bool = False

    @property
    def titles(self) -> list[str]:
        return [self.header[position] for position in self.positions]


def recognised(header: Sequence[str]) -> Contest | None:
    """The contest that a header names beyond doubt.

    >>> recognised(["date", "AwayTeam", "HomeTeam", "home_score", "away_score"]).titles
    ['HomeTeam', 'AwayTeam', 'home_score', 'away_score']
    """
    words = list(map(_words, header))
    twins = list(_twins(words))
    scores = [each for each in twins if _SCORE_WORDS & set(words[each[1]])]
    sides = [each for each in twins if each not in scores]
    if len(sides) > 1:
        sides = [each for each in sides if set(words[each[1]]) <= {*_CONTESTANT_WORDS, *each[0]}]
    winners, results = (
        [at for at, each in enumerate(words) if names & set(each[:1]) and len(each) < 3]
        for names in (_WINNER_WORDS, _RESULT_WORDS)
    )
    winners = [at for at in winners if set(words[at][1:]) <= {*_CONTESTANT_WORDS, "id"}]
    if not sides and len(header) == 3 and len(winners) == 1:
        return Contest(header, [*(at for at in range(3) if at not in winners), *winners])
    if len(sides) != 1:
        return None
    marks, *contestants = sides[0]
    own_scores = [columns for own, *columns in scores if own == marks]
    for choices in ([[at] for at in winners], own_scores, [[at] for at in results]):
        if choices:
            return Contest(header, contestants + choices[0]) if len(choices) == 1 else None
    return None


def with_draws(header: Sequence[str], winner: int, loser: int) -> Contest | None:
    """The contest under a header such as winner, loser, result."""
    words = list(map(_words, header))
    further = [at for at, each in enumerate(words) if _RESULT_WORDS & set(each) or _is_flag(each)]
    further += _own_scores(words)
    is_match = "winner" in words[winner] and further
    return Contest(header, [winner, loser, *further], first_wins=True) if is_match else None


def _is_flag(words: Sequence[str]) -> bool:
    return bool(_DRAW_WORDS & set(words)) and set(words) <= {*_DRAW_WORDS, "is", "was"}


def _own_scores(words: Sequence[Sequence[str]]) -> list[int]:
    """The positions of winner_score and loser_score, or none."""
    names = list(map(set, words))
    for word in sorted(_SCORE_WORDS):
        if {"winner", word} in names and {"loser", word} in names:
            return [names.index({side, word}) for side in ("winner", "loser")]
    return []


def read_votes(
    contest: Contest,
    columns: Sequence[Sequence[Any]],
    lines: Sequence[int],
    name: str,
    options: Options,
) -> Edges:
    """Winner and loser of each row, from the cells of the contest's columns. None is missing."""
    rows = _Rows(contest, columns, lines, name, options)
    for side in columns[:2]:
        for at in (at for at, item in enumerate(side) if item is None or item == ""):
            raise FileError(f"{rows.place(at)} lacks a contestant. Complete the row, or remove it.")
    has_scores = len(columns) == 4 and not contest.first_wins
    decided = rows.by_scores if has_scores else rows.by_winner
    verdicts = rows.by_draws() if contest.first_wins else decided()
    collector = EdgeCollector(name)
    collector.ids([*columns[0], *columns[1]])  # one that only ever tied is an item too
    for verdict, first, second, line in zip(verdicts, columns[0], columns[1], lines, strict=True):
        if verdict < _TIED:
            collector.add(*((second, first) if verdict else (first, second)), line)
    ties, unplayed = verdicts.count(_TIED), verdicts.count(_OPEN)
    skipped = [f"{ties:,} tie{'s' * (ties > 1)}"] * (ties > 0)
    skipped += [f"{unplayed:,} row{'s' * (unplayed > 1)} with no result"] * (unplayed > 0)
    if has_scores:
        notice(f"{name}: the higher of {contest.titles[2]!r} and {contest.titles[3]!r} wins.")
    if skipped:
        notice(f"{name}: skipped {' and '.join(skipped)}, of {len(verdicts):,} rows.")
    return collector.edges(header=contest.header)


@dataclass(frozen=True)
class _Rows:
    contest: Contest
    columns: Sequence[Sequence[Any]]
    lines: Sequence[int]
    name: str
    options: Options

    def place(self, at: int) -> str:
        return f"{self.name}, line {self.lines[at]}" if self.lines[at] else f"{self.name}, row {at}"

    def by_draws(self) -> list[int]:
        """The first wins, but for a result such as `draw`, a flag that is set, or level scores."""
        words = list(map(_words, self.contest.titles[2:]))
        columns = [[_text(cell).casefold() for cell in column] for column in self.columns[2:]]
        tied = [[bool(_TIE.fullmatch(cell)) for cell in cells] for cells in columns]
        for title, cells in zip(self.contest.titles[2:], columns, strict=True):
            if not _is_flag(_words(title)):
                continue
            if all(cell in _YES or cell in _NO or cell in _BLANK for cell in cells):
                tied.append([cell in _YES for cell in cells])
            elif not _YES.isdisjoint(cells):
                notice(f"{self.name}: {title!r} is not just true or false, so it marks no tie.")
        if scores := _own_scores(words):
            first, second = (map(_score, columns[at]) for at in scores)
            tied.append([a is not None and a == b for a, b in zip(first, second, strict=True)])
        return [_TIED if any(row) else 0 for row in zip(*tied, strict=True)]

    def by_winner(self) -> list[int]:
        """A whole column names the winners themselves, or else their sides."""
        labels = _labels(self.contest.titles[:2])
        cells = list(map(_text, self.columns[2]))
        undecided = {cell: _undecided(cell) for cell in set(cells)}
        by_side = [labels.get(cell.casefold(), undecided[cell]) for cell in cells]
        by_name = [
            0 if cell == _text(first) else 1 if cell == _text(second) else undecided[cell]
            for cell, first, second in zip(cells, *self.columns[:2], strict=True)
        ]
        best = min(by_name, by_side, key=lambda verdicts: verdicts.count(-1))
        first, second, winner = self.contest.titles
        if -1 in best:
            at = best.index(-1)
            names = [_text(side[at]) for side in self.columns[:2]]
            expected = names if best is by_name else [first, second]
            raise FileError(
                f"{self.place(at)} has {cells[at]!r} under {winner!r}, which does not say who won. "
                f"Write {expected[0]!r}, {expected[1]!r} or 'tie'. If the rows are no matches, "
                f"name the columns, as in {self.options.hint('columns', ('BETTER', 'WORSE'))}."
            )
        if -1 not in by_side:
            for at, (named, sided) in enumerate(zip(by_name, by_side, strict=True)):
                if named not in (sided, -1) and sided < _TIED:
                    raise FileError(
                        f"{self.place(at)}: the winner {cells[at]!r} could be a contestant or a "
                        "column. Rename the contestants' columns, to left and right for instance."
                    )
        return best

    def by_scores(self) -> list[int]:
        verdicts = []
        dotted = [cell for column in self.columns[2:] for cell in column if "." in _text(cell)]
        # One score such as 0.5 shows that the dot is a decimal mark.
        is_in_doubt = all(isinstance(x, str) and _PERHAPS_GROUPED.fullmatch(x) for x in dotted)
        for at, cells in enumerate(zip(*self.columns[2:], strict=True)):
            texts = list(map(_text, cells))
            if all(text in MISSING for text in texts):
                verdicts.append(_OPEN)
                continue
            for title, text in zip(self.contest.titles[2:], texts, strict=True):
                if not _SCORE.fullmatch(text):
                    raise FileError(
                        f"{self.place(at)} has {text!r} under {title!r}, which is no score. "
                        "Write a plain number, or leave both scores empty."
                    )
                if is_in_doubt and "." in text:
                    raise FileError(
                        f"{self.place(at)} has {text!r} under {title!r}, where the dot could "
                        f"group thousands. Write {text.replace('.', '')} or {text}0."
                    )
            first, second = (Decimal(text.replace(",", ".")) for text in texts)
            verdicts.append(_TIED if first == second else int(first < second))
        return verdicts


def _labels(titles: Sequence[str]) -> dict[str, int]:
    """The ways to name each side: model_a, or just a."""
    labels = {title.casefold(): side for side, title in enumerate(titles)}
    for marks, *sides in _twins(list(map(_words, titles))):
        labels |= dict(zip(marks, sides, strict=True))
        if marks == ("white", "black"):
            labels |= dict(zip(("1-0", "0-1"), sides, strict=True))
    return labels


def _undecided(cell: str) -> int:
    return _TIED if _TIE.fullmatch(cell.casefold()) else _OPEN if cell in MISSING else -1


def _twins(words: Sequence[Sequence[str]]) -> Iterator[tuple[tuple[str, str], int, int]]:
    """Each two columns whose names differ just in their marks."""
    positions = {tuple(name): at for at, name in enumerate(words)}
    for first, name in enumerate(words):
        for marks in _MARKS:
            twin = tuple(marks[1] if word == marks[0] else word for word in name)
            if marks[0] in name and twin in positions:
                yield marks, first, positions[twin]


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold())


def _score(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _SCORE.fullmatch(text) else None


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))  # a missing value makes pandas hold integers as floats
    return "" if cell is None else str(cell)
