"""Writing a file whole or not at all."""

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from logicpref import originals
from logicpref.errors import FileError

Writable = str | os.PathLike[str]


@contextmanager
def whole_file(path: Writable, is_update: bool = False) -> Iterator[IO[bytes]]:
    """A binary stream whose content replaces the file only if the block ends without an error.

    "-" is standard output. That, a pipe or a device cannot be replaced, and is written directly.
    An input is never replaced, but for a plain file of preferences by their update.
    """
    with _faults_reported(path):
        if path == "-":
            if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
                raise FileError("This format is not text, and cannot be shown. Name a file for it.")
            _require_other_than_input(sys.stdout)
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif _is_stream(Path(path)):
            with Path(path).open("ab") as stream:
                _require_other_than_input(stream)
                yield stream
        else:
            # Through a symbolic link, it is the target that changes.
            with _replacing(Path(os.path.realpath(path)), is_update) as stream:
                yield stream


@contextmanager
def whole_text_file(path: Writable, is_update: bool = False) -> Iterator[IO[str]]:
    """Like `whole_file`, for text: UTF-8, with line ends as they are written."""
    if path == "-":
        with _faults_reported(path):
            _require_other_than_input(sys.stdout)
            if hasattr(sys.stdout, "reconfigure"):
                sys.stdout.reconfigure(encoding="utf-8", newline="")
            yield sys.stdout
            sys.stdout.flush()
        return
    with whole_file(path, is_update) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
        try:
            yield text
        finally:
            text.detach()


def _require_other_than_input(stream: IO[Any]) -> None:
    """The shell may have pointed a stream at an input, as with >>."""
    with suppress(OSError, ValueError, AttributeError):  # it has no descriptor
        originals.require_replaceable(stream.fileno(), is_update=False)


@contextmanager
def _replacing(target: Path, is_update: bool) -> Iterator[IO[bytes]]:
    originals.require_replaceable(target, is_update)
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = target.with_name(f".logicpref-{os.urandom(8).hex()}.part")
    try:
        with draft.open("xb") as stream:
            with suppress(OSError):  # there is no such file yet, or its disk knows no modes
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if not is_update:  # a lazy result reads its rule files only now
            originals.require_replaceable(target, is_update)
        draft.replace(target)
        originals.note_written(target)
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    if not path.exists():
        return False
    with suppress(OSError):
        # /dev/stdout leads to a regular file when the shell redirects it.
        if os.path.samestat(path.stat(), os.fstat(1)):
            return True
    return not path.is_file()


@contextmanager
def _faults_reported(path: Writable) -> Iterator[None]:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise FileError(f"Expected a path to write to, not {path!r}.")
    name = "standard output" if path == "-" else os.fspath(path)
    try:
        yield
    except BrokenPipeError:
        raise  # the reader has seen enough, which is no fault of the input
    except OSError as error:
        folder = Path(path).parent
        cause = (error.strerror or error) if folder.is_dir() else f"there is no folder {folder}"
        raise FileError(f"Cannot write {name}: {cause}.") from error
    except UnicodeEncodeError as error:
        raise FileError(
            f"Cannot write {name}: {error.object[error.start : error.end]!r} is half of a "
            "Unicode character. Mend the name that holds it."
        ) from error
