"""Tells which rule files a user has edited, and what was given but never used."""

import functools
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from logicpref.datalog.background import ANY_ARITY, Background
from logicpref.datalog.program import Program
from logicpref.datalog.schema import OPERATOR_INPUTS, OPERATOR_OUTPUT
from logicpref.datalog.source import RuleText, read_source
from logicpref.datalog.terms import STRING, words_of
from logicpref.errors import RuleError, suggestion

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the rules inside the package; a checkout holds them beside it.
SHIPPED = _PACKAGE / "rules" if (_PACKAGE / "rules").is_dir() else _PACKAGE.parent / "rules"

# The fingerprints of the files of earlier releases, whose copies are no edits either.
_RELEASED = """
    8403ac8f cf0023bb fac821b2 5014eedd 434960df 52e561fb 9ae07c5e 8e8bc265 0812fb66 edc6f495
    8415ea94 dbf2bd4f 30c1e774 72b8f9db ea1eb72c 13198bc8 8c749aab 5d03cb9e 2348dd9c b544a1c5
    7d2fedec 8d4e7a4a 6754c10f a85bdada d7e6cf65 973a608f 65ecf0cf 2bfef5e1 74adcf27 ad8a5c01
    755da382
"""
# These judge a user's rules, so an edit never reaches them there.
_JUDGES = ("order", "contractor", "minimality", "paths", "blame", "repair_faults")
_ON_REQUEST = (
    "best",
    "strata",
    "prefix_by_strata",
    "detours",
    "q_set",
    "c_p_plus",
    "outer_edges",
    "patch",
)


@functools.lru_cache(maxsize=256)
def fingerprint(source: RuleText) -> str:
    """The same for two files of one name that differ only in comments and spacing."""
    tokens = re.findall(rf"{STRING}|\w+|\S", source.code)
    parts = [source.path.name, *(name for name, _ in source.includes), *tokens]
    return f"{zlib.crc32(' '.join(parts).encode()):08x}"


def is_edited(source: RuleText) -> bool:
    """Whether it is anything but a shipped file, of this release or an earlier one."""
    if source.path.parent == SHIPPED:
        return False
    own = fingerprint(source)
    return own not in _RELEASED and own != _shipped_fingerprint(source.path.name)


def unused(folder: Path | None, background: Background, ran: Sequence[Program]) -> Iterator[str]:
    files = [file for program in ran for file in program.files]
    present = {*folder.glob("*.lp"), *folder.glob("claims/*.lp")} if folder else set()
    idle = {
        path.relative_to(folder or "").as_posix(): path
        for path in sorted(present - {file.source.path for file in files})
    }
    names = [name for name, path in idle.items() if _differs(path, name)]
    # Such a file may yet run, and use what no other has.
    later = [x for x in names if x.removesuffix(".lp") in _ON_REQUEST and os.path.isfile(idle[x])]
    awaited = {x for name in later for x in re.findall(r"\w+", idle[name].read_text("latin-1"))}
    if names:
        notice = f"Edited in {folder}, but not used here: {', '.join(names)}."
        if judges := [name for name in names if name.removesuffix(".lp") in _JUDGES]:
            notice += f" Checks and explanations run the shipped {', '.join(judges)}."
        if any(name.startswith("claims/") for name in names):
            notice += " To prove an edited claim, name its path."
        if later:
            notice += f" A result runs {', '.join(later)} only when that part of it is asked for."
        yield notice
    read = {each for file in files for each in (*file.used, *file.shown)}
    given = {(x.signature, x.source) for program in ran for x in program.background.facts}
    for each in background.facts:
        name, arity = each.signature
        is_read = (each.signature, each.source) in given and each.is_among(read)
        # An operator has these through its arguments, and the caller has seen that they agree.
        is_argument = name in OPERATOR_INPUTS and arity == 2 and each.signature in read
        if not (is_read or is_argument or each.is_used or name in awaited):
            shown = name if arity == ANY_ARITY else f"{name}/{arity}"
            known = {f"{n}/{a}" for n, a in read | {(name, 2) for name in OPERATOR_INPUTS}}
            hint = suggestion(shown, sorted(known - {shown}), cutoff=0.75)
            if name == OPERATOR_OUTPUT and each.signature in read:
                yield f"{shown} from {each.source} was not used: the rules must derive it."
            else:
                yield f"No rule reads {shown} from {each.source}, so it was not used.{hint}"
    if background.constants:
        words = set().union(*(words_of(file.source.code) for file in files))
        words = words.union(*(each.words for each in background.grounded))
        for name in sorted(background.constants.keys() - words - awaited):
            yield f"No rule has the constant {name}, so its value was not used."


def _differs(path: Path, name: str) -> bool:
    try:
        original = SHIPPED / name
        is_copy = os.path.isfile(original) and path.read_bytes() == original.read_bytes()
        return not is_copy and is_edited(read_source(path))
    except (RuleError, OSError):
        return True


@functools.lru_cache(maxsize=256)
def _shipped_fingerprint(name: str) -> str | None:
    return fingerprint(read_source(SHIPPED / name)) if os.path.isfile(SHIPPED / name) else None
