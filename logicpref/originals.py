"""The user's own files: those that were read, and that no output may therefore replace.

Every reader notes its file here and every writer asks here, so no command has to remember either.
A file is known by its device and inode, which sees through links, and by its real path, where an
editor puts a new inode.
"""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from logicpref.errors import FileError

PathOrDescriptor = str | os.PathLike[str] | int
_Inode = tuple[int, int]

CHANGED = " It has changed since it was read."
HOLDS_MORE = " It holds more than its preferences, and the rest would be lost."


@dataclass(frozen=True)
class _Known:
    """A file as it was. It has a name if it was read, and `obstacle` if it may be updated."""

    name: str
    path: str
    version: tuple[int, int] | None
    is_ours: bool = False
    obstacle: Callable[[], str] | None = None


_files: dict[_Inode | str, _Known] = {}


@contextmanager
def one_command(named: Iterable[str]) -> Iterator[None]:
    """Start afresh, with the files that a command's arguments name, whoever will read them."""
    earlier = dict(_files)
    _files.clear()
    for name in named:
        _keep(name, replace(_now(name, name), version=None))
    try:
        yield
    finally:
        _files.clear()
        _files.update(earlier)


def note_read(file: PathOrDescriptor, name: str) -> None:
    """Protect a file, unless it is our own output and nobody has changed it since."""
    known = _known(file)
    is_same = known and known.version in (None, _identity(file)[1])
    _keep(file, replace(known, name=name, obstacle=None) if known and is_same else _now(file, name))


def note_written(file: PathOrDescriptor) -> None:
    """Mark a file as our own output, which may be written again while nobody else changes it."""
    known = _known(file)
    _keep(file, replace(_now(file, known.name if known else ""), is_ours=True))


def allow_update(file: PathOrDescriptor, obstacle: Callable[[], str]) -> None:
    """Let new preferences replace the file of the old, unless `obstacle` then gives a reason."""
    if known := _known(file):
        _keep(file, replace(known, obstacle=obstacle))


def require_replaceable(file: PathOrDescriptor, is_update: bool) -> None:
    """Refuse to write over an input. `is_update` says that the output is the new preferences."""
    known = _known(file)
    if known is None or not known.name or (known.is_ours and known.version == _identity(file)[1]):
        return
    reason = CHANGED if known.is_ours else ""
    if is_update and known.obstacle and not (reason := known.obstacle()):
        return
    raise FileError(f"The output would replace the input, {known.name}.{reason} Name another file.")


def _identity(file: PathOrDescriptor) -> tuple[_Inode | None, tuple[int, int] | None]:
    """Which regular file this is, and its version. Some disks number no inodes."""
    with suppress(OSError, ValueError):
        found = os.stat(file)  # noqa: PTH116
        if stat.S_ISREG(found.st_mode):
            inode = found.st_ino or hash(isinstance(file, int) or os.path.realpath(file))
            return (found.st_dev, inode), (found.st_size, found.st_mtime_ns)
    return None, None


def _now(file: PathOrDescriptor, name: str) -> _Known:
    inode, version = _identity(file)
    path = name if isinstance(file, int) else file
    is_there = inode is not None and _identity(path)[0] == inode
    return _Known(name, os.path.realpath(path) if is_there else "", version)


def _keep(file: PathOrDescriptor, known: _Known) -> None:
    if inode := _identity(file)[0]:
        _files[inode] = _files[known.path] = known


def _known(file: PathOrDescriptor) -> _Known | None:
    inode, version = _identity(file)
    if inode is None:
        return None
    known = _files.get(inode)
    # The inode of a deleted file is given out again.
    if known and (known.version in (None, version) or _identity(known.path)[0] == inode):
        return known
    return None if isinstance(file, int) else _files.get(os.path.realpath(file))
