"""Loading a file's bytes, and decoding its text as people save it."""

import codecs
import gzip
import io
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from logicpref import originals
from logicpref.errors import FileError, suggestion
from logicpref.files import limits
from logicpref.files.options import Options, notice

Readable = str | os.PathLike[str] | IO[str] | IO[bytes]

LINE_END = re.compile(r"\r\n|\n|\r")

_CHUNK = 2**24
_GZIP_SIGNATURE = b"\x1f\x8b"
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
# Other code pages, and damaged UTF-8, give these when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    "[\ufffd\u0192\u02c6\u02dc\u2020\u2021\xa4\xa6\xa8\xac\xaf\xb8]"
    "|[\xc0-\xff]{4}|(?<!\\w)[\xc0-\xff]{3}(?!\\w)|(?<!\\S)[\xd7\xf7][\xc0-\xff]"
    "|[a-z\xe0-\xff][\xc0-\xd6\xd8-\xde\u0152\u0160\u0178\u017d]"
    "|[^\\W\\d_][\xa1-\xa7\xa9\xb0-\xb3\xb6\xb9\xbc-\xbf\u2018\u201a\u201e\u2030\u2039\u203a][a-z]"
    "|[\xa2-\xaa\xb0-\xb3\xb5\xb6\xb9\xbc-\xbe][\xc0-\xff]|[\xc2\xc3][\xa0-\xbf]|\xe2\u20ac"
)
_FENCE = re.compile(r"(\s*+)```+\w*+(?=[\r\n])")
# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


@dataclass(frozen=True)
class LoadedFile:
    """The whole content of a file, and the name that messages give it."""

    name: str
    content: bytes | str

    def text(self, options: Options) -> str:
        """The content as text, with its line ends as they are."""
        content = self.content
        text = content if isinstance(content, str) else _decode(content, self.name, options)
        if "\0" in text:
            raise FileError(
                f"{self.name} is not a text file: line {line_at(text, text.index(chr(0)))} holds "
                f"a NUL character. If it is UTF-16, pass {options.hint('encoding', 'utf-16-le')}."
            )
        return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS tools end a file with Ctrl-Z

    def body(self, options: Options) -> str:
        """The text less a Markdown fence and the lines to skip. Lines keep their numbers."""
        text = self.text(options)
        if (fence := _FENCE.match(text)) and text.rstrip().endswith("```"):
            text = fence[1] + text[fence.end() :].rstrip().rstrip("`")
        if not options.skip:
            return text
        *skipped, rest = LINE_END.split(text, maxsplit=min(options.skip, len(text) + 1))
        return "\n" * len(skipped) + rest if len(skipped) == options.skip else ""


def load(source: Readable) -> LoadedFile:
    """Read a path, an open file, or "-" for standard input."""
    try:
        if isinstance(source, str) and source == "-":
            if sys.stdin is None:
                raise FileError("Standard input is closed. Name a file instead of '-'.")
            name = "standard input"
            return _read_all(getattr(sys.stdin, "buffer", sys.stdin), name)
        if isinstance(source, str | os.PathLike):
            name = os.fspath(source)
            return _load_path(name)
        if hasattr(source, "read"):
            name = source.name if isinstance(getattr(source, "name", None), str) else "the input"
            return _read_all(source, name)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(f"{name} is a damaged gzip file ({error}). Fetch it again.") from error
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(f"Cannot read {name}: {cause}.") from error
    raise FileError(f"Expected a path or an open file, not {type(source).__name__}.")


def with_line_feeds(text: str) -> str:
    """The text with Windows and old Mac line ends made line feeds."""
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def line_at(text: str, position: int) -> int:
    """The number of the line that holds a position."""
    return 1 + with_line_feeds(text[:position]).count("\n")


def is_unicode(text: str) -> bool:
    """Whether a text is free of lone surrogates, which an escape can give but UTF-8 cannot."""
    return text.isascii() or not re.search("[\ud800-\udfff]", text)


def excerpt(text: str) -> str:
    """A piece of a file, quoted, and short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def notice_lookalikes(names: Sequence[Any], place: str) -> None:
    """Point out two names that differ only in spacing, or in how an accent is encoded."""
    try:
        texts, whole = names, "".join(names)
    except TypeError:
        whole = "".join(texts := [name for name in names if isinstance(name, str)])
    if whole.isascii() and (" " not in whole or "  " not in " ".join(["", *texts, ""])):
        return
    first: dict[str, str] = {}
    for text in texts:
        look = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())
        if first.setdefault(look, text) != text:
            notice(
                f"{place} spells {excerpt(look)} in two ways, {first[look]!a} and {text!a}, which "
                "count as two names. If they are one, spell them alike."
            )
            return


def _load_path(name: str) -> LoadedFile:
    path = Path(name)
    try:
        limits.require_within(limits.MAX_FILE_BYTES, path.stat().st_size, "bytes", name)
        with path.open("rb") as stream:
            return _read_all(stream, name)
    except IsADirectoryError as error:
        raise FileError(
            f"Cannot read {name}: it is a folder. Name one file. A table in many Parquet files can "
            "be given as a data frame, or as a view in DuckDB."
        ) from error
    except FileNotFoundError as error:
        neighbours = (neighbour.name for neighbour in path.parent.glob("*"))
        raise FileError(f"There is no file {name}.{suggestion(path.name, neighbours)}") from error


def _read_all(stream: IO[Any] | gzip.GzipFile, name: str) -> LoadedFile:
    step = _CHUNK
    with suppress(OSError, ValueError, AttributeError):  # it has no descriptor
        originals.note_read(stream.fileno(), name)
        step += min(os.fstat(stream.fileno()).st_size, limits.MAX_FILE_BYTES)  # in one piece
    chunks: list[Any] = []
    size = 0
    while chunk := stream.read(step):
        size += len(chunk)
        limits.require_within(limits.MAX_FILE_BYTES, size, "bytes", name)
        chunks.append(chunk)
    if chunks and chunks[0][:2] == _GZIP_SIGNATURE and not isinstance(stream, gzip.GzipFile):
        return _read_all(gzip.GzipFile(fileobj=io.BytesIO(b"".join(chunks))), name)
    is_text = bool(chunks) and isinstance(chunks[0], str)
    return LoadedFile(name, "".join(chunks) if is_text else b"".join(chunks))


def _decode(content: bytes, name: str, options: Options) -> str:
    marked = next((n for mark, n in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    encoding = marked or options.encoding or _unmarked_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        before = content[:start].decode(encoding, "replace")
        cause = f"{name} is not valid {encoding.upper()} (line {line_at(before, len(before))})."
        if marked or options.encoding or encoding != "utf-8":
            raise FileError(f"{cause} Save it again as UTF-8.") from error
        head = re.split(rb"[\r\n]", content[max(start - 20, 0) : start])[-1]
        near = head + content[start : start + 20].splitlines()[0]
        shown = excerpt(near.decode("cp1252", "replace").strip())
        text = content.decode("cp1252", "replace")
        if "\0" not in text and not _NOT_WESTERN.search(text):
            notice(
                f"{name} is not UTF-8, so it is read as Windows-1252: {shown}. If that is wrong, "
                f"name its encoding, as in {options.hint('encoding', 'NAME')}."
            )
            return text
        raise FileError(
            f"{cause} In Windows-1252 it would read {shown} there. Save it as UTF-8, or pass "
            f"{options.hint('encoding', 'NAME')}, where NAME is its encoding: such as cp1250, "
            "cp1251, cp1252, mac-roman, shift-jis or gbk."
        ) from error


def _unmarked_encoding(content: bytes) -> str:
    """In UTF-16, ASCII characters put NUL bytes at mostly even or mostly odd positions."""
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if len(content) % 2 == 0 and abs(even - odd) > min(len(content), 4096) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
