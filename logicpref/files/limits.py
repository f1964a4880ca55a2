"""The limits on what a file may hold, which stop a reader before memory runs out."""

from logicpref.errors import LimitError

MAX_FILE_BYTES = 2**30
MAX_PAIRS = 50_000_000
MAX_ITEMS = 20_000_000
MAX_CELLS = 150_000_000
MAX_COLUMNS = 16_384
MAX_LINE_CHARACTERS = 2**24
MAX_JSON_VALUES = 40_000_000
MAX_JSON_DEPTH = 100
MAX_SHEET_BYTES = 2**29  # all sheets of a workbook, unpacked
MAX_WORKBOOK_PART_BYTES = 2**27  # its other parts, which are loaded whole


def require_within(limit: int, count: int, what: str, name: str) -> None:
    """Refuse the named file if it has more of something than the limit allows."""
    if count > limit:
        raise LimitError(
            f"{name} has more than {limit:,} {what}, which is the limit. "
            "Check that it is the right file, or use a part of it."
        )
