"""Finds rule files, shipped or the user's own, and parses each again only when it changes."""

import functools
import os
from dataclasses import dataclass
from pathlib import Path

from logicpref.datalog.program import ParsedFile, Program
from logicpref.datalog.source import RuleText, read_source
from logicpref.errors import RuleError, suggestion

RulePath = str | os.PathLike[str]

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the rules inside the package; a checkout holds them beside it.
SHIPPED = _PACKAGE / "rules" if (_PACKAGE / "rules").is_dir() else _PACKAGE.parent / "rules"


@functools.cache
def shipped(concept: str) -> Program:
    """The shipped rule file of that name, read once in a process."""
    return _load(SHIPPED / f"{concept}.lp", SHIPPED, is_shipped=True)


@dataclass(frozen=True)
class Rules:
    """What `rules=` names: nothing, a folder that replaces shipped files, or one operator file."""

    folder: Path | None = None
    file: Path | None = None

    @staticmethod
    def at(path: RulePath | None) -> "Rules":
        if path is None:
            return Rules()
        found = as_path(path).absolute()
        if os.path.isdir(found):
            return Rules(folder=found)
        if not os.path.exists(found):
            raise RuleError(f"There is no rule file or folder {path}.")
        return Rules(file=found)

    @property
    def is_custom(self) -> bool:
        return self.folder is not None or self.file is not None

    def operator(self, concept: str) -> Program:
        """The program that gives the answer. A folder must have it, or it would go unused."""
        if self.file is not None:
            return _load(self.file, self.file.parent)
        if self.folder is not None and not (self.folder / f"{concept}.lp").exists():
            raise RuleError(
                f"{self.folder} has no {concept}.lp. Start from a full copy of the rules "
                "(logicpref rules FOLDER), or name the one file of your operator."
            )
        return self.concept(concept)

    def concept(self, concept: str) -> Program:
        """The folder's version of a rule file, or else the shipped one."""
        if self.folder is None:
            return shipped(concept)
        own = self.folder / f"{concept}.lp"
        return _load(own if own.exists() else SHIPPED / own.name, self.folder)


SHIPPED_RULES = Rules()


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise RuleError(f"Expected the path of a folder or a rule file, not {path!r}.")
    return Path(path)


def _load(entry: Path, folder: Path, *, is_shipped: bool = False) -> Program:
    sources: dict[Path, RuleText] = {}
    waiting = [entry]
    while waiting:
        path = waiting.pop(0)
        if path.resolve() in sources:
            continue
        source = sources[path.resolve()] = read_source(path)
        homes = [folder, SHIPPED] if path.parent == SHIPPED else [path.parent, folder, SHIPPED]
        for name, place in source.includes:
            found = [home / name for home in homes if os.path.isfile(home / name)]
            # A file that includes its own name means the shipped one.
            found = [each for each in found if each.resolve() != path.resolve()] or found
            if not found:
                known = [file.name for home in homes for file in home.glob("*.lp")]
                hint = suggestion(name, known).replace(" ", "\n", 1)
                raise RuleError(place.report(f"there is no file {name} to include") + hint)
            waiting.append(found[0])
    return _program(tuple(sources.values()), is_shipped)


@functools.lru_cache(maxsize=128)
def _program(sources: tuple[RuleText, ...], is_shipped: bool) -> Program:
    name = f"rules/{sources[0].path.name}" if is_shipped else str(sources[0].path)
    return Program(name, tuple(map(_parsed, sources)), is_shipped)


@functools.lru_cache(maxsize=128)
def _parsed(source: RuleText) -> ParsedFile:
    from logicpref.datalog.parser import parse

    return parse(source)
