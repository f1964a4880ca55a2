"""Telling the format of a file from its first bytes, its ending, or the look of its text."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from logicpref.errors import FileError, require_choice
from logicpref.files.options import Options
from logicpref.files.pairs import preflib, rankings
from logicpref.files.pairs.edge_header import usual_columns
from logicpref.files.raw.content import LINE_END, Source
from logicpref.files.raw.output import Writable

BINARY_FORMATS = ("xlsx", "parquet")
FORMULA_ENDING = ".pref"

_ENDINGS = {
    **{ending: ending for ending in ("csv", "tsv", "json", "lp", *BINARY_FORMATS)},
    **dict.fromkeys(preflib.ENDINGS, "preflib"),
    "txt": "text",
    "tab": "tsv",
    "xlsm": "xlsx",
    "pq": "parquet",
}
_UNREAD_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as plain .xlsx or CSV",
    b"\x1f\x8b": "packed with gzip. Unpack it first",
    b"%PDF-": "a PDF document. Save the data as CSV",
    b"{\\rtf": "rich text. Save it as plain text",
}
_JSON = re.compile(r'\s*+(?:\[\s*+(?:[\[{\]"]|\Z)|\{\s*+(?:\}|"(?:[^"\\]|\\.)*+"\s*+:))')
_PREFLIB = re.compile(r"\s*+#\s*(?:FILE NAME|TITLE|DATA TYPE|NUMBER ALT|ALTERNATIVE NAME)")
_FACT = re.compile(
    r"#(?:defined|show|const|include|script)\b"
    r"""|[a-z]\w*+\((?:.*\)\s*+(?:\.|:-)|(?:[\w'-]++,)?"|\Z)"""
)
_SAMPLE_CHARACTERS = 2**16
_SAMPLE_LINES = 50


@dataclass(frozen=True)
class Detected:
    """A file whose format is known: its bytes if that is binary, or else its text."""

    name: str
    format: str
    content: bytes = b""
    text: str = ""


def detect(source: Source, options: Options, formats: Sequence[str]) -> Detected:
    """Settle which of some formats a file is in, and decode it if that is text."""
    if options.format is not None:
        require_choice("input format", options.format, formats)
    content = source.content if isinstance(source.content, bytes) else b""
    format = options.format or _by_signature(content, source.name)
    if format in BINARY_FORMATS:
        return Detected(source.name, format, content)
    ending = format_of_ending(source.name)
    if format is None and ending in BINARY_FORMATS:
        raise FileError(
            f"{source.name} is not the {ending} file that its name says. If it is text, rename it, "
            f"or pass {options.hint('format', 'csv')}."
        )
    text = source.body(options)
    if format is None and ending in (None, "text", "csv", "tsv"):
        look = _by_look(text[:_SAMPLE_CHARACTERS], is_named_csv=ending in ("csv", "tsv"))
        format = look if look in formats else "tsv" if ending == "tsv" else "csv"
    format = format or ending
    if format not in formats:
        raise FileError(f"{source.name} holds no table. Use one of: {', '.join(formats)}.")
    return Detected(source.name, str(format), text=text)


def format_of_ending(path: Writable) -> str | None:
    """The format that the ending of a file's name stands for."""
    return _ENDINGS.get(PurePath(path).suffix[1:].lower())


def output_format(path: Writable, format: str | None, formats: Sequence[str]) -> str:
    """The format asked for, or else that of the path's ending; for "-", the first of all."""
    if format is None and path != "-" and isinstance(path, str | os.PathLike):
        format = format_of_ending(path)
        if format not in formats:
            raise FileError(
                f"The ending of {os.fspath(path)} names no format that can be written. "
                f"Pass one of these as the format: {', '.join(formats)}."
            )
    require_choice("format", format or formats[0], formats)
    return format or formats[0]


def _by_signature(content: bytes, name: str) -> str | None:
    for signature, kind in _UNREAD_SIGNATURES.items():
        if content.startswith(signature):
            raise FileError(f"{name} is {kind}.")
    if content.startswith(b"PK\x03\x04"):
        return "xlsx"
    return "parquet" if content.startswith(b"PAR1") and b"\0" in content else None


def _by_look(sample: str, is_named_csv: bool) -> str | None:
    """The format that a text looks like, unless that is CSV."""
    lines = [line.strip() for line in LINE_END.split(sample) if line.strip()]
    statements = [line for line in lines if not line.startswith(("# ", "%"))][:_SAMPLE_LINES]
    if is_named_csv and any(re.search("[,;\t|]", line) for line in statements):
        return None
    if _JSON.match(sample):
        return "json"
    if _PREFLIB.match(sample):
        return "preflib"
    if not statements:
        return "lp" if sample.lstrip().startswith("%") else "text"
    if _FACT.match(statements[0]) or sample.lstrip().startswith("%*"):
        return "lp"
    if usual_columns(re.split("[,;\t|]", statements[0])):
        return None
    unquoted = (re.sub(r'"(?:[^"\\]|\\.)*+"', "", line) for line in statements if line[0] != "#")
    has_sign = [bool(rankings.SIGN.search(line)) for line in unquoted]
    return "text" if 2 * sum(has_sign) >= len(has_sign) else None
