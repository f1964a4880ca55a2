"""Finds rule files, shipped or the user's own, and parses each again only when it changes."""

import functools
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

from logicpref.datalog.background import NO_BACKGROUND, Background
from logicpref.datalog.edits import SHIPPED as SHIPPED
from logicpref.datalog.edits import is_edited, unused
from logicpref.datalog.program import ParsedFile, Program
from logicpref.datalog.schema import OPERATOR_INPUTS, OPERATOR_OUTPUT, WEIGHT
from logicpref.datalog.source import RuleText, read_source, rule_text
from logicpref.errors import RuleError, suggestion

RulePath = str | os.PathLike[str]
# A folder, a file, the name of a shipped file, the text of some rules, or a list of those.
RuleChoice: TypeAlias = "RulePath | Sequence[RulePath] | Rules | None"

_TYPED = Path("<rules>")
_LOOKS_LIKE_RULES = re.compile(r"\n|:-|:~|[)}\"\]\d]\s*\.(\s|\Z)|#\w+\s|\w\.\Z")


@functools.cache
def shipped(concept: str) -> Program:
    """The shipped rule file of that name, read once in a process."""
    return _load([SHIPPED / f"{concept}.lp"], SHIPPED, is_shipped=True)


@dataclass(frozen=True, eq=False)
class Rules:
    """What `rules=` names, with what `facts=` and `constants=` give.

    folder: its files replace the shipped ones.
    own: the files or texts of an operator, which replace the method's file.
    ran: the programs handed out so far, to tell in the end what none of them used.
    """

    folder: Path | None = None
    own: tuple[Path | RuleText, ...] = ()
    background: Background = NO_BACKGROUND
    ran: dict[str, Program] = field(default_factory=dict)

    @staticmethod
    def at(choice: object) -> "Rules":
        if choice is None:
            return Rules()
        named = choice if isinstance(choice, list | tuple) else [choice]
        found = list(map(_found, named))
        folders = [each for each in found if isinstance(each, Path) and os.path.isdir(each)]
        if not found or len(folders) > 1:
            raise RuleError("A list of rules has at least one file, and at most one folder.")
        own = [each for each in found if each not in folders]
        for at, each in enumerate(own if folders else ()):
            if _path(each).parent == SHIPPED and (folders[0] / _path(each).name).exists():
                own[at] = folders[0] / _path(each).name
        return Rules(next(iter(folders), None), tuple(own))

    @property
    def is_custom(self) -> bool:
        return self.folder is not None or bool(self.own)

    @property
    def own_name(self) -> str:
        return " + ".join(_path(each).name for each in self.own)

    def given(self, background: Background) -> "Rules":
        """The same rules with more background. What either of the two runs counts for both."""
        if background is NO_BACKGROUND:
            return self
        return replace(self, background=self.background | background)

    def program(self) -> Program:
        """The user's own files, with all the background that they mention."""
        return self._given(_load(self.own, self.folder), self.background)

    def operator(self, concept: str) -> Program:
        """The program that gives the answer. A folder must have it, or it would go unused."""
        is_needed = not self.own and concept not in _LATER_OPERATORS
        if self.folder and is_needed and not (self.folder / f"{concept}.lp").exists():
            raise RuleError(
                f"{self.folder} has no {concept}.lp. Start from a full copy of the rules "
                "(logicpref rules FOLDER), or name the one file of your operator."
            )
        program = _load(self.own, self.folder) if self.own else self._concept(concept)
        interface = [(name, 2) for name in (*OPERATOR_INPUTS, OPERATOR_OUTPUT)]
        if not program.shipped:
            _require_interface(program)
        return self._given(program, self.background.without(interface))

    def concept(self, concept: str) -> Program:
        """The folder's version of a rule file, or else the shipped one."""
        program, background = self._concept(concept), self.background
        if background is not NO_BACKGROUND:
            # A user's item/1 is not meant for the item/1 that a shipped file has for itself.
            background = background.without([(name, 2) for name in OPERATOR_INPUTS])
            background = background if has_edits(program) else background.only([WEIGHT])
        return self._given(program, background)

    def unused(self) -> Iterator[str]:
        """A sentence on each thing that the user gave, and that no program so far has used."""
        if self.folder is not None or self.background is not NO_BACKGROUND:
            yield from unused(self.folder, self.background, list(self.ran.values()))

    def _concept(self, concept: str) -> Program:
        if self.folder is None:
            return shipped(concept)
        own = self.folder / f"{concept}.lp"
        return _load([own if own.exists() else SHIPPED / own.name], self.folder)

    def _given(self, program: Program, background: Background) -> Program:
        if background.facts or background.constants or background.defaults or background.grounded:
            own = [file for file in program.files if self.own or is_edited(file.source)]
            derived = {each for file in own for each in file.defined}
            derived |= {(OPERATOR_OUTPUT, 2)}
            consts = {name for file in program.files for name in file.constants}
            background.require_independent(derived, consts)
            program = replace(program, background=background.only(program.mentioned))
        if self is not SHIPPED_RULES:
            self.ran[program.name] = program
        return program


SHIPPED_RULES = Rules()
# A copy of an earlier release lacks these, and is complete all the same.
_LATER_OPERATORS = ("protecting_prefix_by_strata", "repair", "promote")


def has_edits(program: Program) -> bool:
    return not program.shipped and any(is_edited(file.source) for file in program.files)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise RuleError(f"Expected the path of a folder or a rule file, not {path!r}.")
    return Path(path)


def _found(named: object) -> Path | RuleText:
    path = as_path(named)
    if os.path.exists(path) and named != "":
        return path.absolute()
    if isinstance(named, str) and _LOOKS_LIKE_RULES.search(named):
        return rule_text(_TYPED, named)
    names = [file.stem for file in SHIPPED.glob("*.lp")]
    if (name := str(path).removesuffix(".lp")) in names:
        return SHIPPED / f"{name}.lp"
    raise RuleError(f"There is no rule file or folder {named}.{suggestion(name, names)}")


def _path(entry: Path | RuleText) -> Path:
    return entry if isinstance(entry, Path) else entry.path


def _require_interface(program: Program) -> None:
    for file in program.files:
        if shown := file.shown_terms.get(OPERATOR_OUTPUT):
            problem = "this shows another removed/2 than the rules derive. Derive the one you mean"
            raise RuleError(shown.report(problem))
        for (name, arity), place in [*file.defined.items(), *file.used.items()]:
            if name in (*OPERATOR_INPUTS, OPERATOR_OUTPUT) and arity != 2:
                raise RuleError(place.report(f"{name} takes two arguments, Better and Worse"))


def _load(
    entries: Sequence[Path | RuleText], folder: Path | None, *, is_shipped: bool = False
) -> Program:
    # Typed rules are in no folder, and the working directory is never searched.
    beside = [each.parent for each in entries if isinstance(each, Path)]
    folders = [folder] if folder else beside[:1]
    sources: dict[object, RuleText] = {}
    waiting = list(entries)
    while waiting:
        entry = waiting.pop(0)
        key = entry.resolve() if isinstance(entry, Path) else entry
        if key in sources:
            continue
        source = sources[key] = read_source(entry) if isinstance(entry, Path) else entry
        is_placed = isinstance(entry, Path) and entry.parent != SHIPPED
        homes = [*([source.path.parent] * is_placed), *folders, SHIPPED]
        for name, place in source.includes:
            found = [home / name for home in homes if os.path.isfile(home / name)]
            # A file that includes its own name means the shipped one.
            found = [each for each in found if each.resolve() != key] or found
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
