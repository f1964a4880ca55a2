"""Loading a file's bytes, and decoding its text as people save it."""

import codecs
import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from logicpref import originals
from logicpref.errors import FileError, suggestion
from logicpref.files import limits
from logicpref.files.options import Options

Readable = str | os.PathLike[str] | IO[str] | IO[bytes]

LINE_END = re.compile(r"\r\n|\n|\r")

_CHUNK = 2**24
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


def _load_path(name: str) -> LoadedFile:
    path = Path(name)
    try:
        limits.require_within(limits.MAX_FILE_BYTES, path.stat().st_size, "bytes", name)
        with path.open("rb") as stream:
            return _read_all(stream, name)
    except FileNotFoundError as error:
        neighbours = (neighbour.name for neighbour in path.parent.glob("*"))
        raise FileError(f"There is no file {name}.{suggestion(path.name, neighbours)}") from error


def _read_all(stream: IO[Any], name: str) -> LoadedFile:
    with suppress(OSError, ValueError, AttributeError):  # it has no descriptor
        originals.note_read(stream.fileno(), name)
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        limits.require_within(limits.MAX_FILE_BYTES, size, "bytes", name)
        chunks.append(chunk)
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
        if marked or encoding != "utf-8":
            raise FileError(f"{cause} Save it again as UTF-8.") from error
        # A file does not say which code page it is in, and a wrong guess would change names.
        head = re.split(rb"[\r\n]", content[max(start - 20, 0) : start])[-1]
        near = head + content[start : start + 20].splitlines()[0]
        raise FileError(
            f"{cause} In Windows-1252 it reads {excerpt(near.decode('cp1252', 'replace').strip())}"
            f" there. If that is right, pass {options.hint('encoding', 'cp1252')}; "
            "otherwise name its encoding, or save it as UTF-8."
        ) from error


def _unmarked_encoding(content: bytes) -> str:
    """In UTF-16, ASCII characters put NUL bytes at mostly even or mostly odd positions."""
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if len(content) % 2 == 0 and abs(even - odd) > min(len(content), 4096) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
