"""Totals and notes among a table's rows. A total would beat every real row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from logicpref.errors import FileError
from logicpref.files.options import Options, notice
from logicpref.files.raw.grid import HEAD_ROWS, GridRow
from logicpref.files.tables.column import FileColumn, RowIndices
from logicpref.files.tables.numerals import MISSING, Mask, is_amount

_WORDS = (
    r"(?:grand |sub-?|gesamt|zwischen)?(?:totals?|totale|totaal|totalt|sum|summe|suma|soma)"
    r"|(?:ins)?gesamt|overall|итого|всего|合计|总计|合計"
)
_LABEL = re.compile(rf"\b(?:{_WORDS}|all|alle)\b|^(?:world|worldwide|global)$", re.I | re.M)
_IS_TOTAL = re.compile(rf"(?:{_WORDS}|average|mean)(?::| ?\(.*\))?", re.IGNORECASE).fullmatch
_NOTE = re.compile(r"\A[#*(]|: |\A[0-9,]+ rows?\b|\A\S+(?: \S+){4}")
# Of a longer table only the ends are searched, so that unused columns need not be converted.
_MOST_ROWS_SEARCHED = 10_000
_END_ROWS = 5
_ENOUGH_EVIDENCE = 4.5  # roughly in bits


def without_summaries(columns: Sequence[FileColumn], options: Options) -> Sequence[FileColumn]:
    """The columns less the footer and the totals that the options leave out."""
    if columns and options.footer:
        columns = rows_of(columns, np.arange(len(columns[0].cells) - options.footer))
    if not columns or (count := len(columns[0].cells)) < 2:
        return columns
    context, last = columns[0].context, _row(columns, count - 1)
    filled = last.filled or [""]
    totals = set() if options.totals == "keep" else _totals(columns)
    if options.totals != "keep" and _IS_TOTAL(filled[0]) and any(map(is_amount, filled)):
        totals.add(count - 1)
    if options.footer == 0:
        totals.discard(count - 1)
    is_note = len(columns) > 2 and filled == last.cells[:1] and _NOTE.search(filled[0])
    if options.footer is None and (is_note or (totals == {count - 1} and not options.totals)):
        raise FileError(
            f"{context.place(count - 1)} ({GridRow(0, filled)}) could be a footer, such as a "
            f"total, or a row. Pass {options.hint('footer', 1)} to leave it out, or "
            f"{options.hint('footer', 0)} to keep it."
        )
    if not totals:
        if options.totals == "skip":
            notice(f"No row of {context.name} is left out, as none was found to be a total.")
        return columns
    rows = sorted(totals)
    found = " and ".join(f"{context.place(at)} ({_row(columns, at)})" for at in rows[:_END_ROWS])
    found += f" and {len(rows) - _END_ROWS:,} more" * (len(rows) > _END_ROWS)
    if options.totals is None:
        raise FileError(
            f"{found} could be a total of other rows, or a row. Pass "
            f"{options.hint('totals', 'skip')} to leave totals out, or "
            f"{options.hint('totals', 'keep')} to keep them."
        )
    notice(f"Left out as a total: {found}.")
    return rows_of(columns, np.setdiff1d(np.arange(count), list(totals)))


def rows_of(columns: Sequence[FileColumn], rows: RowIndices) -> list[FileColumn]:
    """Some rows as if the file had no others, which may make a column numeric."""
    context = columns[0].context
    context = replace(
        context,
        lines=None if context.lines is None else context.lines[rows],
        samples=[column.texts(rows[:HEAD_ROWS]) for column in columns if context.samples],
    )
    return [
        replace(
            column,
            cells=column.cells[rows],
            context=context,
            nulls=None if column.nulls is None else column.nulls[rows],
        )
        for column in columns
    ]


def _row(columns: Sequence[FileColumn], row: int) -> GridRow:
    return GridRow(0, [column.texts(slice(row, row + 1))[0] for column in columns])


def _totals(columns: Sequence[FileColumn]) -> set[int]:
    """The rows that are the sum of others, where that is unlikely to be chance."""
    count = len(columns[0].cells)
    is_long = count > _MOST_ROWS_SEARCHED
    searched = np.r_[:_END_ROWS, count - _END_ROWS : count] if is_long else np.arange(count)
    numeric = [column for column in columns if _has_amounts(column)]
    labelled, named, unlabelled = np.zeros((3, count), bool)
    names = next((column for column in columns if column not in numeric), columns[0])
    for column in columns:
        cells = column.texts(searched)
        if _LABEL.search("\n".join(cells)):
            labelled[searched] |= np.array([bool(_LABEL.search(cell)) for cell in cells])
            named[searched] |= np.array([bool(_IS_TOTAL(cell)) for cell in cells])
        if column is names and cells.count("") == 1:
            unlabelled[searched[cells.index("")]] = True
    if is_long and numeric and not labelled.any():
        spread = np.linspace(_END_ROWS, count - _END_ROWS - 1, HEAD_ROWS).astype(np.intp)
        samples = [abs(part.amounts()) for part in rows_of(numeric, np.r_[searched, spread])]
        if not any(2 * s[: len(searched)].max() > s[len(searched) :].sum() for s in samples):
            return set()
    sure, subtotal, likely = np.zeros((3, count), bool)
    evidence, balance = np.zeros((2, count))
    seen = set()
    for values in (column.amounts() for column in numeric):
        addends = np.where(labelled, 0, values)
        others = np.count_nonzero(addends) - (addends != 0)
        is_sum = _agree(values, addends.sum() - addends) & (others > 1)
        sure |= is_sum & (labelled | unlabelled)
        sure |= named & (others > 1) & (values >= abs(addends).sum())
        # Chance shrinks with each addend, and with the size of the sum in the column's own steps.
        steps = np.round(np.minimum(abs(values), 1e14) * 1e4).astype(np.int64)
        steps //= max(np.gcd.reduce(steps), 1)
        if steps.tobytes() not in seen:  # proportional columns are one coincidence
            seen.add(steps.tobytes())
            evidence[is_sum] += others[is_sum] - 2 + np.log2(np.maximum(steps[is_sum], 1))
        balance += 2 * is_sum - (values != 0)
        # A subtotal sums the rows up to the next label, above it or below it.
        section = np.cumsum(labelled)
        sums, lengths = np.bincount(section, addends), np.bincount(section, addends != 0)
        for side in (section - 1, section):
            is_subtotal = labelled & _agree(values, sums[side])
            subtotal |= is_subtotal & (lengths[side] > 1)
            likely |= is_subtotal
    if not (sure & labelled).any():  # or else the rows that it sums are real ones
        sure |= evidence >= np.where(balance >= 0, 1, 3) * _ENOUGH_EVIDENCE
    sure |= subtotal
    return set(np.flatnonzero(sure | (likely & sure.any())).tolist())


def _has_amounts(column: FileColumn) -> bool:
    cells = [cell for cell in column.texts(slice(10)) if cell not in MISSING]
    return 2 * sum(map(is_amount, cells)) > len(cells)


def _agree(values: NDArray[np.float64], sums: NDArray[np.float64]) -> Mask:
    return np.asarray((values != 0) & (abs(values - sums) <= 1e-12 * abs(values)))
