"""Excel workbooks."""

import datetime
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import logicpref as lp
from logicpref.files.api import write_table

PAIRS = [["better", "worse"], ["tea", "cola"]]


def workbook(formats=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in dict(formats).items():
            sheet[cell].number_format = number_format
    stream = io.BytesIO()
    book.save(stream)
    return io.BytesIO(stream.getvalue())


def edited(book, old, new):
    """The workbook with a piece of its XML replaced, as another program would have written it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(book) as source, zipfile.ZipFile(stream, "w") as target:
        assert any(old in source.read(part) for part in source.namelist())
        for part in source.namelist():
            target.writestr(part, source.read(part).replace(old, new))
    return io.BytesIO(stream.getvalue())


def test_cells_are_read_as_the_sheet_shows_them():
    rows = [["Drinks"], [], [None, "Worse", "Better "], [None, 7, " tea "], [None, 1.1, 7.0]]
    rows.append([None, True, datetime.datetime(2024, 1, 31)])
    relation = lp.read_relation(workbook({"B4": "000", "B5": "0.00"}, Sheet=rows))
    assert set(relation) == {("tea", "007"), ("7", "1.10"), ("2024-01-31", "TRUE")}
    assert relation._origin.line(("7", "1.10")) == 5


def test_a_number_format_never_rounds():
    table = lp.read_table(workbook({"A2": "0.0"}, Sheet=[["price"], [2.875]]))
    assert table.texts("price") == ["2.875"]


def test_a_stored_fraction_is_never_taken_for_thousands():
    table = lp.read_table(workbook(Sheet=[["stored", "typed"], [2.875, "1,5"]]))
    assert list(table) == [{"stored": 2.875, "typed": 1.5}]


def test_the_sheet_is_the_only_table_or_that_of_the_role_or_must_be_named():
    other = [["better", "worse"], ["a", "b"]]
    assert set(lp.read_relation(workbook(Notes=[["Hi"]], Empty=[], Data=other))) == {("a", "b")}
    assert set(lp.read_relation(workbook(Prefs=PAIRS, Drop=other), role="drop")) == {("a", "b")}
    with pytest.raises(lp.FileError, match=r"several sheets: One, Two.*sheet='One'"):
        lp.read_relation(workbook(One=PAIRS, Two=other))
    for sheet in ("two", 2):
        assert set(lp.read_relation(workbook(One=PAIRS, Two=other), sheet=sheet)) == {("a", "b")}
    with pytest.raises(lp.FileError, match="Did you mean 'Two'"):
        lp.read_relation(workbook(One=PAIRS, Two=other), sheet="Twoo")


def test_a_formula_gives_its_stored_result_or_is_refused():
    rows = [["a", "b"], [1, 2], [3, "=2+2"]]
    calculated = edited(workbook(Sheet=rows), b"</f><v />", b"</f><v>4</v>")
    assert lp.read_table(calculated).texts("b") == ["2", "4"]
    with pytest.raises(lp.FileError, match="cell B3 is a formula that was never calculated"):
        lp.read_table(workbook(Sheet=rows))


def test_merged_cells_hold_their_value_in_every_row():
    rows = [["Hotels"], ["city", "hotel", "price"], ["Rome", "a", 90], [None, "b", 50]]
    rows += [["Oslo", "c", 200], [None, "d", 120]]
    ranges = b"".join(b'<mergeCell ref="%b"/>' % span for span in (b"A5:A6", b"A3:A4", b"A1:C1"))
    merges = b"</sheetData><mergeCells>%b</mergeCells>" % ranges
    table = lp.read_table(edited(workbook(Sheet=rows), b"</sheetData>", merges))
    assert lp.winnow(table, "low(price)", by="city").texts("hotel") == ["b", "d"]


def test_numbers_have_the_15_digits_that_a_sheet_shows():
    book = workbook(Sheet=[["name", "cost", "stars"], ["a", 7, 5], ["b", 3.3, 4]])
    table = lp.read_table(edited(book, b"<v>7</v>", b"<v>3.3000000000000003</v>"))
    assert lp.winnow(table, "prior(low(cost), high(stars))").texts("name") == ["a"]


def test_an_error_cell_is_not_a_missing_value():
    with pytest.raises(lp.FileError, match="#DIV/0!"):
        lp.read_table(workbook(Sheet=[["a"], [1], [2], ["#DIV/0!"]])).numbers("a")


def strict(book):
    old, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    book = edited(book, old + b"spreadsheetml/2006/main", new + b"spreadsheetml/main")
    return edited(book, old + b"officeDocument/2006/", new + b"officeDocument/")


def open_document(rows):
    def cell(value):
        typed = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{typed}">{text}</table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content{spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return io.BytesIO(stream.getvalue())


HOTELS = [["city", "hotel", "price"], ["Rome", "a", 90], ["Rome", "b", 50.5]]
XLS = Path(__file__).with_name("hotels.xls")  # written by xlwt, with the two Romes merged


@pytest.mark.parametrize("book", [strict(workbook(S=HOTELS)), open_document(HOTELS), XLS])
def test_other_kinds_of_workbook_are_read(book):
    assert [list(row.values()) for row in lp.read_table(book)] == HOTELS[1:]


def test_a_wrongly_stated_size_cuts_nothing_off():
    book = edited(workbook(Sheet=PAIRS), b'ref="A1:B2"', b'ref="A1:A1"')
    assert set(lp.read_relation(book)) == {("tea", "cola")}


def test_damage_is_reported():
    with pytest.raises(lp.FileError, match="damaged"):
        lp.read_relation(io.BytesIO(workbook(Sheet=PAIRS).read()[:-200]))
    with pytest.raises(lp.FileError, match="damaged"):
        lp.read_relation(edited(workbook(Sheet=PAIRS), b"</sheetData>", b"<"))


def test_names_are_written_as_text_cells(tmp_path):
    names = ["#N/A", "007", "2024-01-31", "=1+1", "TRUE"]
    lp.write_relation([(name, 7) for name in names], tmp_path / "out.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.iter_rows(min_row=2))
    assert [[cell.value for cell in row] for row in rows] == [[name, "7"] for name in names]
    assert {cell.data_type for row in rows for cell in row} == {"s"}


def test_a_table_has_number_cells_only_where_they_change_nothing(tmp_path):
    text = "code,price,big,note\n007,1.10,12345678901234567,=A1\n8,NA,1,x\n"
    write_table(lp.read_table(io.StringIO(text)), tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert list(sheet.values)[1:] == [
        ("007", 1.1, "12345678901234567", "=A1"),
        ("8", "NA", "1", "x"),
    ]
    assert (sheet["B2"].number_format, sheet["D2"].data_type) == ("0.00", "s")


def test_a_name_too_long_for_a_cell_is_not_cut(tmp_path):
    with pytest.raises(lp.LimitError, match="32,767"):
        lp.write_relation([("a" * 40_000, "b")], tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())


def test_the_zeros_that_a_writer_stores_for_its_formulas_are_no_results(caplog):
    def table(first, second, flag=b'fullCalcOnLoad="1"'):
        book = workbook(Sheet=[["a", "b"], [5, "=A2-5"], [9, "=A3-5"]])
        for formula, result in ((b"A2-5", first), (b"A3-5", second)):
            stored = b"<f>%s</f><v>%d</v>" % (formula, result)
            old = re.search(rb"<f>%s</f><v ?/?>(</v>)?" % formula, sheet_of(book))[0]
            book = edited(book, old, stored)
        return lp.read_table(edited(book, b'fullCalcOnLoad="1"', flag))

    def sheet_of(book):
        return zipfile.ZipFile(book).read("xl/worksheets/sheet1.xml")

    assert table(3, 4).texts("b") == ["3", "4"]
    assert table(0, 0, flag=b"").texts("b") == ["0", "0"]
    assert not caplog.text
    assert table(4, 0).texts("b") == ["4", "0"]
    assert "from cell B3. They are read as 0" in caplog.text
    for flag in (b'fullCalcOnLoad="1"', b'calcMode="manual" calcOnSave="0"'):
        assert table(0, 0, flag).texts("b") == ["=A2-5", "=A3-5"]
    assert "from cell B2. They are read as their text" in caplog.text
