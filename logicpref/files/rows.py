"""The formats made of rows, behind one function that reads any of them."""

from logicpref.files import delimited
from logicpref.files.detection import Detected
from logicpref.files.grid import Grid
from logicpref.files.options import Options

DELIMITER_OF = {"csv": ",", "tsv": "\t"}


def read_grid(file: Detected, options: Options, role: str | None = None) -> Grid:
    """The cells of a CSV file, a TSV file or a workbook."""
    if file.format == "xlsx":
        from logicpref.files import xlsx

        return xlsx.read_grid(file.content, file.name, options, role)
    return delimited.read_grid(file.text, file.name, options, DELIMITER_OF[file.format])
