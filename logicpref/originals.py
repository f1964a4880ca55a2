"""The user's own files: those that were read, and that no output may therefore replace.

Every reader notes its file here and every writer asks here, so no command has to remember either.
A file is known by its device and inode, which sees through links and other spellings of its path.
"""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from logicpref.errors import FileError

PathOrDescriptor = str | os.PathLike[str] | int


@dataclass(frozen=True)
class _Known:
    """A file as it was. One without a version stays known however it changes, as a database may."""

    name: str
    version: tuple[int, int] | None
    is_ours: bool = False
    is_plain: Callable[[], bool] | None = None


_files: dict[tuple[int, int], _Known] = {}


@contextmanager
def one_command(named: Iterable[str]) -> Iterator[None]:
    """Start afresh, with the files that a command's arguments name, whoever will read them."""
    earlier = dict(_files)
    _files.clear()
    for name in named:
        _note(name, _Known(name, None))
    try:
        yield
    finally:
        _files.clear()
        _files.update(earlier)


def note_read(file: PathOrDescriptor, name: str) -> None:
    """Protect a file, unless it is our own output and nobody has changed it since."""
    known = _known(file)
    if not (known and known.is_ours):
        _note(file, _Known(name, known.version if known else _identity(file)[1]))


def note_written(file: PathOrDescriptor) -> None:
    """Mark a file as our own output, which may be written again."""
    _note(file, _Known("", _identity(file)[1], is_ours=True))


def allow_update(file: PathOrDescriptor, is_plain: Callable[[], bool]) -> None:
    """Let new preferences replace the file of the old, if that proves to hold nothing else."""
    if known := _known(file):
        _note(file, replace(known, is_plain=is_plain))


def require_replaceable(file: PathOrDescriptor, is_update: bool) -> None:
    """Refuse to write over an input. `is_update` says that the output is the new preferences."""
    known = _known(file)
    if known is None or known.is_ours:
        return
    could_update = known.is_plain if is_update else None
    if not (could_update and could_update()):
        loss = " It holds more than its preferences, and the rest would be lost."
        raise FileError(
            f"The output would replace the input, {known.name}.{loss * bool(could_update)} "
            "Name another file."
        )


def _identity(file: PathOrDescriptor) -> tuple[tuple[int, int] | None, tuple[int, int] | None]:
    """Which regular file this is, and its version. Some disks number no inodes."""
    with suppress(OSError, ValueError):
        found = os.stat(file)  # noqa: PTH116
        if stat.S_ISREG(found.st_mode):
            inode = found.st_ino or hash(isinstance(file, int) or os.path.realpath(file))
            return (found.st_dev, inode), (found.st_size, found.st_mtime_ns)
    return None, None


def _note(file: PathOrDescriptor, known: _Known) -> None:
    if key := _identity(file)[0]:
        _files[key] = known


def _known(file: PathOrDescriptor) -> _Known | None:
    key, version = _identity(file)
    known = _files.get(key) if key else None
    # The inode of a deleted file is given out again.
    return known if known and known.version in (None, version) else None
