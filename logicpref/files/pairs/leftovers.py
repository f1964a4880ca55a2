"""Whether a file holds anything but its preferences, which their new version would wipe out."""

import re
from collections import Counter

import numpy as np

from logicpref.files.options import ROLES
from logicpref.files.pairs.edges import Edges

_WORD = re.compile(r"\w+|[^\x00-\x7f]")
_SYNTAX = {*ROLES, "pref", "defined", "≻", "≺", "→", "←", "⟶", "“", "”"}
# What a command itself puts beside the kept preferences, in text and in JSON.
_OUR_SUMMARY = re.compile(
    r"\A(?:# .*\n)+?# (?:Kept|Edges):\n"
    r'|\A\{\n  "(?:method|added)": .*\n(?:  "(?:engine|optimal|best|removed)": .*\n)*'
    r'(?=  "(?:kept|prefs)": )'
    r"|(?m:^#defined \w+/2\.$)"
)


def holds_only(text: str, edges: Edges) -> bool:
    """Whether each word of a text belongs to a distinct pair, to its header, or to the syntax.

    One count finds comments, titles, further columns, other roles and repeated votes alike.
    """
    left = Counter(_WORD.findall(_OUR_SUMMARY.sub("", text)))
    pairs = np.unique(np.stack([edges.better, edges.worse]), axis=1)
    for item, times in zip(edges.items, np.bincount(pairs.ravel()).tolist(), strict=False):
        for word in _WORD.findall(str(item)):
            left[word] -= times
    return set(+left) <= _SYNTAX.union(*map(_WORD.findall, edges.titles))


def holds_only_a_formula(text: str) -> bool:
    """Whether the text of a formula has no comment of the user's."""
    return "#" not in _OUR_SUMMARY.sub("", text)
