"""Excel workbooks, through openpyxl."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from typing import IO, TYPE_CHECKING

from logicpref.deadline import check_deadline
from logicpref.errors import FileError, LimitError, LogicPrefError, suggestion
from logicpref.files import limits
from logicpref.files.options import Options
from logicpref.files.raw.content import excerpt, is_unicode
from logicpref.files.raw.grid import HEAD_ROWS, Grid, blocks_of

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

MAX_ROWS = 1_048_576
MAX_CELL_CHARACTERS = 32_767

# The format spells what XML cannot hold as _xHHHH_, which openpyxl leaves to its caller.
_ESCAPE = re.compile(r"_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_STREAMED_PART = re.compile("/(?:worksheets|media)/")
_FIXED_DIGITS = re.compile(r"(0+)(?:\.(0+))?")


def read_grid(content: bytes, name: str, options: Options) -> Grid:
    """The cells of one sheet as text: the sheet asked for, the only one, or that of a role."""
    with _damage_reported(name):
        _require_unpacked_size(content, name)
        workbook = _open(content, stored_results=False)
        sheet = _chosen_sheet(workbook, name, options)
    place = name if len(workbook.worksheets) == 1 else f"{name}, sheet {sheet.title!r}"
    float_columns: set[int] = set()
    rows = islice(_rows(sheet, content, place, float_columns), min(options.skip, MAX_ROWS), None)
    return Grid(place, blocks_of(rows), options, float_columns=float_columns)


def all_text(content: bytes, name: str) -> str:
    """What all sheets hold, formulas included."""
    with _damage_reported(name):
        sheets = _open(content, stored_results=False).worksheets
        return " ".join(_text(cell) for sheet in sheets for row in sheet.rows for cell in row)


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
            f"{name} is damaged, or is no Excel workbook ({type(error).__name__}: {error}). "
            "Save it again as .xlsx or CSV."
        ) from error


def _require_unpacked_size(content: bytes, name: str) -> None:
    """Refuse a zip bomb. The declared sizes can be trusted, as zipfile never reads past them."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
    sheets = sum(part.file_size for part in parts if _STREAMED_PART.search(part.filename))
    others = sum(part.file_size for part in parts) - sheets
    limits.require_within(limits.MAX_SHEET_BYTES, sheets, "bytes of sheets when unpacked", name)
    limits.require_within(
        limits.MAX_WORKBOOK_PART_BYTES, others, "bytes of text and styles when unpacked", name
    )


def _open(content: bytes, stored_results: bool) -> "Workbook":
    import openpyxl

    workbook = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=stored_results, keep_links=False
    )
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # some programs state too small a size, which would cut rows off
    return workbook


def _chosen_sheet(workbook: "Workbook", name: str, options: Options) -> "Worksheet":
    sheets = {sheet.title.casefold(): sheet for sheet in workbook.worksheets}
    titles = [sheet.title for sheet in workbook.worksheets]
    if options.sheet is not None:
        numbered = {str(number): sheet for number, sheet in enumerate(workbook.worksheets, 1)}
        choices = numbered if isinstance(options.sheet, int) else numbered | sheets
        if (key := str(options.sheet).casefold()) not in choices:
            raise FileError(
                f"{name} has no sheet {options.sheet!r}.{suggestion(options.sheet, titles)} "
                f"Its sheets are: {', '.join(titles)}."
            )
        return choices[key]
    if options.role in sheets:
        return sheets[options.role]
    shown = [sheet for sheet in sheets.values() if sheet.sheet_state == "visible"]
    widths = [_width(sheet) for sheet in shown] if len(shown) > 1 else [1] * len(shown)
    # Beside a sheet with columns, one with only a column of text is a note.
    least = 2 if max(widths, default=0) > 1 else 1
    filled = [sheet for sheet, width in zip(shown, widths, strict=True) if width >= least]
    if len(filled) > 1:
        raise FileError(
            f"{name} has several sheets: {', '.join(sheet.title for sheet in filled)}. "
            f"Choose one, as in {options.hint('sheet', filled[0].title)}."
        )
    return (filled or workbook.worksheets)[0]


def _width(sheet: "Worksheet") -> int:
    """The most filled cells in one of the first rows that have any."""
    rows = islice(sheet.iter_rows(values_only=True), MAX_ROWS)
    return max(islice(filter(None, (len(r) - r.count(None) for r in rows)), HEAD_ROWS), default=0)


def _rows(
    sheet: "Worksheet", content: bytes, place: str, float_columns: set[int]
) -> Iterator[tuple[int, list[str]]]:
    """The numbered rows as text. Columns that hold a fraction are added to `float_columns`."""
    results, results_read = None, 0
    with _damage_reported(place):
        for line, row in enumerate(sheet.iter_rows(), 1):
            limits.require_within(MAX_ROWS, line, "rows", place)
            if any(cell.data_type == "f" for cell in row):
                # openpyxl gives either formulas or their results, so results take a second pass.
                results = results or _open(content, stored_results=True)[sheet.title].iter_rows()
                computed = next(islice(results, line - results_read - 1, None))
                results_read = line
                _require_results(row, computed, place)
                row = computed
            float_columns.update(n for n, cell in enumerate(row) if type(cell.value) is float)
            yield line, list(map(_text, row))


def _require_results(formulas: Sequence["Cell"], results: Sequence["Cell"], place: str) -> None:
    for formula, result in zip(formulas, results, strict=True):
        if formula.data_type == "f" and result.value is None and result.data_type != "str":
            raise FileError(
                f"{place}, cell {formula.coordinate} is a formula that was never calculated. "
                "Open the file in a spreadsheet, and save it again."
            )


def _text(cell: "Cell") -> str:
    match value := cell.value:
        case None:
            return ""
        case str():
            trimmed = value.strip()
            text = value if trimmed != value and cell.style_array.quotePrefix else trimmed
            return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        case bool():
            return str(value).upper()
        case int() | float():
            return _number_text(value, cell.number_format)
        case datetime.datetime() if value.time() == datetime.time():
            return value.date().isoformat()
    return str(value)


def _number_text(value: float, number_format: str) -> str:
    """A number in full, with the zeros that its format adds: 007, 1.10."""
    text = repr(value).removesuffix(".0")
    digits = _FIXED_DIGITS.fullmatch(number_format or "")
    if not digits or not re.fullmatch(r"-?[0-9.]+", text):
        return text
    whole, _, decimals = text.lstrip("-").partition(".")
    padded = f"{whole.zfill(len(digits[1]))}.{decimals.ljust(len(digits[2] or ''), '0')}"
    return "-" * text.startswith("-") + padded.removesuffix(".")
