"""Workbooks: .xlsx through openpyxl, and Strict, .xlsb, .xls and .ods through calamine.

calamine alone would not do. It gives an error cell or an uncalculated formula as empty, and has no
number formats, by which a sheet shows 007 or 1.10.
"""

import datetime
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from itertools import islice
from typing import IO, TYPE_CHECKING, Any

from logicpref import child
from logicpref.deadline import check_deadline
from logicpref.errors import FileError, LimitError, LogicPrefError, TimeLimitError, suggestion
from logicpref.files import limits
from logicpref.files.options import Options, notice
from logicpref.files.raw.content import excerpt, is_unicode
from logicpref.files.raw.grid import HEAD_ROWS, Grid, blocks_of

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

MAX_ROWS = 1_048_576
MAX_CELL_CHARACTERS = 32_767

# The format spells what XML cannot hold as _xHHHH_, which openpyxl leaves to its caller.
_ESCAPE = re.compile(r"_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_STREAMED_PART = re.compile(r"/(?:worksheets|media)/|\Acontent\.xml")
_PLAIN_PART = re.compile(
    r"(?:/|\.rels|Types\]\.xml|/(?:workbook|styles|sharedStrings|calcChain|person)\.xml)\Z"
    r"|docProps/|/(?:theme|worksheets|printerSettings)/"
)
_EXTRA = re.compile(rb"<(?:\w+:)?(?:hyperlink|dataValidation|conditionalFormatting|definedName) ")
_CURRENCY = re.compile(r"(?<=\[\$)[^-\]]+|(?<!\[)[$£¥\u20a0-\u20bf]")
_FIXED_DIGITS = re.compile(r"(0+)(?:\.(0+))?")
_CALCULATE_ON_LOAD = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")
_OTHER_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*+(?<=/)>)\s*<(?:\w+:)?v>(?!0<)[^<]")
_MERGE = re.compile(rb"""mergeCell\s++ref=["']([A-Z]++[0-9]++:[A-Z]++[0-9]++)""")

# The first row and column and the last row and column, all from 0.
_Range = tuple[int, int, int, int]


class _Figure(str):
    """The text of a cell that holds a number, and so has a decimal point in any locale."""

    __slots__ = ()


@dataclass(frozen=True)
class _Sheet:
    """A worksheet, whichever library reads it."""

    title: str
    is_visible: bool
    rows: Callable[[], Iterator[list[str]]]
    merged: Callable[[], Iterable[_Range]]


def read_grid(content: bytes, name: str, options: Options) -> Grid:
    """The cells of one sheet as text: the sheet asked for, the only one, or that of a role."""
    with _damage_reported(name):
        sheets = _sheets(content, name)
        sheet = _chosen_sheet(sheets, name, options)
    place = name if len(sheets) == 1 else f"{name}, sheet {sheet.title!r}"
    float_columns: set[int] = set()
    rows = islice(_rows(sheet, place, float_columns), min(options.skip, MAX_ROWS), None)
    return Grid(place, blocks_of(rows), options, float_columns=float_columns)


def all_text(content: bytes, name: str) -> str:
    """What all sheets hold, formulas included, and a word for all else: notes, links, charts."""
    with _damage_reported(name):
        reader = _open(content, stored_results=False)
        words = [
            _text(cell) for sheet in reader.wb.worksheets for row in sheet.rows for cell in row
        ]
        parts = reader.archive.namelist()
        words += [
            x for x in parts if not _PLAIN_PART.search(x) or _EXTRA.search(reader.archive.read(x))
        ]
        return " ".join(words)


def write(stream: IO[bytes], rows: Iterable[Sequence[str | Decimal]], count: int) -> None:
    """Write so many rows. Text is stored as text, so that none is run or taken for a date."""
    import openpyxl

    if count > MAX_ROWS:
        raise LimitError(f"A sheet holds {MAX_ROWS:,} rows, not {count:,}. Write CSV instead.")
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    try:
        for row in rows:
            check_deadline()
            sheet.append([None if value == "" else _cell(sheet, value) for value in row])
    except BaseException:
        with suppress(Exception):
            workbook.save(io.BytesIO())  # only saving makes openpyxl remove its scratch file
        raise
    # In one piece, as openpyxl leaves its archive open if the disk fills up.
    workbook.save(whole := io.BytesIO())
    stream.write(whole.getbuffer())


def _cell(sheet: "Worksheet", value: str | Decimal) -> "Cell":
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, Decimal):
        cell = WriteOnlyCell(sheet, value)
        decimals = str(value).partition(".")[2]
        if decimals.endswith("0"):
            cell.number_format = "0." + "0" * len(decimals)
        return cell
    text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
    if len(text) > MAX_CELL_CHARACTERS:
        raise LimitError(
            f"A cell holds {MAX_CELL_CHARACTERS:,} characters, too few for {excerpt(value)}. "
            "Write CSV instead."
        )
    if not is_unicode(text):
        raise FileError(f"{excerpt(value)} holds half of a Unicode character. Mend that name.")
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.number_format = "s", "@"
    if text != text.strip():
        cell.quotePrefix = True  # as if typed after an apostrophe: the spaces are meant
    return cell


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    """openpyxl has no error of its own: a damaged file raises whatever it happens to."""
    try:
        yield
    except (LogicPrefError, MemoryError):
        raise
    except Exception as error:
        raise FileError(
            f"{name} is damaged, or is no workbook ({type(error).__name__}: {error}). "
            "Save it again as .xlsx or CSV."
        ) from error


def _require_unpacked_size(content: bytes, name: str) -> None:
    """Refuse a zip bomb. The declared sizes can be trusted, as zipfile never reads past them."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
    if not any(part.filename.endswith((".xml", ".bin")) for part in parts):
        raise FileError(f"{name} is a ZIP archive, and no workbook. Unpack it first.")
    sheets = sum(part.file_size for part in parts if _STREAMED_PART.search(part.filename))
    others = sum(part.file_size for part in parts) - sheets
    limits.require_within(limits.MAX_SHEET_BYTES, sheets, "bytes of sheets when unpacked", name)
    limits.require_within(
        limits.MAX_WORKBOOK_PART_BYTES, others, "bytes of text and styles when unpacked", name
    )


def _sheets(content: bytes, name: str) -> list[_Sheet]:
    if content.startswith(b"PK"):
        _require_unpacked_size(content, name)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.namelist()
            main = archive.read("_rels/.rels") if "_rels/.rels" in parts else b".bin"
            if "content.xml" in parts and b"rows-spanned=" in re.sub(
                rb'rows-spanned="1"', b"", archive.read("content.xml")
            ):
                raise FileError(
                    f"{name} has cells merged across rows, which cannot be read from .ods. "
                    "Save it as .xlsx."
                )
        if not re.search(rb"purl\.oclc\.org|\.bin", main):
            return list(_xlsx_sheets(content, name))
    elif not content.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(f"{name} is no workbook. If it is text, read it as CSV.")
    # A damaged size makes calamine abort its process, so that must not be this one.
    try:
        with closing(child.stream(_calamine_sheets, (content, name), None)) as found:
            return [
                _Sheet(title, is_visible, partial(iter, rows), partial(iter, merged))
                for title, is_visible, rows, merged in found
            ]
    except TimeLimitError:
        raise
    except LimitError as error:
        raise LimitError(f"{name} is damaged, or too large to read. Save it as CSV.") from error


def _calamine_sheets(content: bytes, name: str) -> Iterator[tuple[Any, ...]]:
    """In a child process: the title, visibility, rows and merged ranges of each sheet."""
    import python_calamine as calamine

    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # where Rust would print its panic
    with _damage_reported(name):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        for entry in book.sheets_metadata:
            if entry.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(entry.name)
                height, width = sheet.end or (0, 0)
                limits.require_within(limits.MAX_CELLS, height * width, "cells", name)
                rows = [list(map(_spelled, row)) for row in sheet.to_python(skip_empty_area=False)]
                merged = [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
                yield entry.name, entry.visible == calamine.SheetVisibleEnum.Visible, rows, merged


def _xlsx_sheets(content: bytes, name: str) -> Iterator[_Sheet]:
    from openpyxl.utils import range_boundaries

    reader = _open(content, stored_results=False)
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}

    def merged(title: str) -> Iterator[_Range]:
        for span in _MERGE.findall(reader.archive.read(parts[title])):
            left, top, right, bottom = range_boundaries(span.decode())
            yield top - 1, left - 1, bottom - 1, right - 1

    def has_results(title: str) -> bool:
        return bool(_OTHER_RESULT.search(reader.archive.read(parts[title])))

    # Some writers store 0 for a formula, and leave it to the spreadsheet to calculate.
    is_left = _CALCULATE_ON_LOAD.search(reader.archive.read(reader.parser.workbook_part_name))
    for sheet in reader.wb.worksheets:
        has_some = cache(partial(has_results, sheet.title)) if is_left else None
        rows = partial(_xlsx_rows, sheet, content, name, has_some)
        yield _Sheet(
            sheet.title, sheet.sheet_state == "visible", rows, partial(merged, sheet.title)
        )


def _open(content: bytes, stored_results: bool) -> Any:
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.constants import SHARED_STRINGS
    from openpyxl.xml.functions import iterparse

    def read_strings() -> None:
        """As written: openpyxl's own undoes one escape, after which the others cannot be told."""
        if part := reader.package.find(SHARED_STRINGS):
            for _, node in iterparse(reader.archive.open(part.PartName[1:])):
                if node.tag.endswith("}si"):
                    reader.shared_strings.append(Text.from_tree(node).content)
                    node.clear()

    reader = ExcelReader(io.BytesIO(content), True, data_only=stored_results, keep_links=False)
    reader.read_strings = read_strings
    with warnings.catch_warnings(action="ignore"):  # about styles and the like
        reader.read()
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # some programs state too small a size, which would cut rows off
    return reader


def _chosen_sheet(every: list[_Sheet], name: str, options: Options) -> _Sheet:
    sheets = {sheet.title.casefold(): sheet for sheet in every}
    titles = [sheet.title for sheet in every]
    if options.sheet is not None:
        numbered = {str(number): sheet for number, sheet in enumerate(every, 1)}
        choices = numbered if isinstance(options.sheet, int) else numbered | sheets
        if (key := str(options.sheet).casefold()) not in choices:
            raise FileError(
                f"{name} has no sheet {options.sheet!r}.{suggestion(options.sheet, titles)} "
                f"Its sheets are: {', '.join(titles)}."
            )
        return choices[key]
    if options.role in sheets:
        return sheets[options.role]
    shown = [sheet for sheet in sheets.values() if sheet.is_visible]
    widths = [_width(sheet) for sheet in shown] if len(shown) > 1 else [1] * len(shown)
    # Beside a sheet with columns, one with only a column of text is a note.
    least = 2 if max(widths, default=0) > 1 else 1
    filled = [sheet for sheet, width in zip(shown, widths, strict=True) if width >= least]
    if len(filled) > 1:
        raise FileError(
            f"{name} has several sheets: {', '.join(sheet.title for sheet in filled)}. "
            f"Choose one, as in {options.hint('sheet', filled[0].title)}."
        )
    return (filled or every)[0]


def _width(sheet: _Sheet) -> int:
    """The most filled cells in one of the first rows that have any."""
    widths: list[int] = []
    with suppress(FileError):  # which matters only if this sheet is read
        rows = islice(sheet.rows(), MAX_ROWS)
        widths.extend(islice(filter(None, (len(r) - r.count("") for r in rows)), HEAD_ROWS))
    return max(widths, default=0)


def _rows(sheet: _Sheet, place: str, float_columns: set[int]) -> Iterator[tuple[int, list[str]]]:
    """The numbered rows. Columns that hold a fraction are added to `float_columns`."""
    with _damage_reported(place):
        waiting = sorted(sheet.merged(), reverse=True)
        spread: dict[int, tuple[int, str]] = {}  # for a column: up to which row, and what
        for at, row in enumerate(sheet.rows()):
            limits.require_within(MAX_ROWS, at + 1, "rows", place)
            while waiting and waiting[-1][0] <= at:
                _, left, bottom, right = waiting.pop()
                cell = row[left] if left < len(row) else ""
                # Text that spans columns is a heading, and would pass for a row if it filled them.
                right = right if isinstance(cell, _Figure) else left
                spread |= dict.fromkeys(range(left, right + 1), (bottom, cell))
            spread = {column: span for column, span in spread.items() if span[0] >= at}
            if spread and any(row):
                row = row + [""] * (max(spread) + 1 - len(row))
                for column, (_, cell) in spread.items():
                    row[column] = cell
            float_columns.update(n for n, c in enumerate(row) if type(c) is _Figure and "." in c)
            yield at + 1, row


def _xlsx_rows(
    sheet: "Worksheet", content: bytes, name: str, has_results: Callable[[], bool] | None
) -> Iterator[list[str]]:
    """has_results: whether some result is not 0. None if the file says that all are calculated."""
    results, results_read, is_noticed = None, 0, False
    currencies: dict[str, dict[str, None]] = {}  # by column
    for line, row in enumerate(_quietly(sheet.iter_rows()), 1):
        if any(cell.data_type == "f" for cell in row):
            # openpyxl gives either formulas or their results, so results take a second pass.
            results = results or _quietly(_open(content, True).wb[sheet.title].iter_rows())
            computed = next(islice(results, line - results_read - 1, None))
            place = f"{name}, sheet {sheet.title!r}"
            _require_results(row, computed, place)
            cells = zip(row, computed, strict=True)
            zero = next(
                (x for x, result in cells if x.data_type == "f" and result.value == 0), None
            )
            is_trusted = has_results is None or has_results()
            if has_results and zero and not is_noticed:
                is_noticed = True
                notice(
                    f"{place} has formulas that may never have been calculated, from cell "
                    f"{zero.coordinate}. They are read as {'0' if is_trusted else 'their text'}. "
                    "Recalculate them in a spreadsheet, and save the file."
                )
            row = computed if is_trusted else row
            results_read = line
        for cell in row:
            if type(cell.value) in (int, float) and (sign := _CURRENCY.search(cell.number_format)):
                currencies.setdefault(cell.column_letter, {})[sign[0]] = None
        yield list(map(_text, row))
    for letter, signs in currencies.items():
        if len(signs) > 1:
            notice(
                f"{name}, column {letter} shows amounts in {' and '.join(signs)}, which are "
                "compared as bare numbers. Convert them to one currency."
            )


def _quietly(rows: Iterator[Any]) -> Iterator[Any]:
    """The rows, without openpyxl's warnings about the parts of a sheet that it passes over."""
    while True:
        with warnings.catch_warnings(action="ignore"):
            batch = list(islice(rows, HEAD_ROWS))
        if not batch:
            return
        yield from batch


def _require_results(formulas: Sequence["Cell"], results: Sequence["Cell"], place: str) -> None:
    for formula, result in zip(formulas, results, strict=True):
        if formula.data_type == "f" and result.value is None and result.data_type != "str":
            raise FileError(
                f"{place}, cell {formula.coordinate} is a formula that was never calculated. "
                "Open the file in a spreadsheet, and save it again."
            )


def _text(cell: "Cell") -> str:
    value = getattr(cell.value, "text", cell.value)  # of an array formula
    if not isinstance(value, str):
        return _spelled(value, cell.number_format if value is not None else "")
    text = value if value != value.strip() and cell.style_array.quotePrefix else value.strip()
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _spelled(value: object, number_format: str = "") -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float():
            return _Figure(_number_text(value, number_format))
        case datetime.datetime() if value.time() == datetime.time():
            return value.date().isoformat()
    return str(value).strip()


def _number_text(value: float, number_format: str) -> str:
    """A number to the 15 digits that a sheet shows, with the zeros of its format: 007, 1.10."""
    is_whole = isinstance(value, int) or (value.is_integer() and abs(value) <= 2**53)
    text = str(int(value)) if is_whole else repr(float(f"{value:.15g}")).removesuffix(".0")
    digits = _FIXED_DIGITS.fullmatch(number_format or "")
    if not digits or not re.fullmatch(r"-?[0-9.]+", text):
        return text
    whole, _, decimals = text.lstrip("-").partition(".")
    padded = f"{whole.zfill(len(digits[1]))}.{decimals.ljust(len(digits[2] or ''), '0')}"
    return "-" * text.startswith("-") + padded.removesuffix(".")
