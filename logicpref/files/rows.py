"""The formats made of rows, behind one function that reads any of them."""

from logicpref.files.formats import Detected
from logicpref.files.options import Options
from logicpref.files.raw import delimited
from logicpref.files.raw.grid import Grid

DELIMITER_OF = {"csv": ",", "tsv": "\t"}


def read_grid(file: Detected, options: Options, role: str | None = None) -> Grid:
    """The cells of a CSV file, a TSV file or a workbook."""
    if file.format == "xlsx":
        from logicpref.files.raw import xlsx

        return xlsx.read_grid(file.content, file.name, options, role)
    return delimited.read_grid(file.text, file.name, options, DELIMITER_OF[file.format])
