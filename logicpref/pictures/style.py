"""How each fate of a preference looks. Line and hatching tell them apart without colour."""

from typing import NamedTuple


class Style(NamedTuple):
    label: str
    # From Okabe and Ito's palette for colour-blind readers.
    colour: str
    line: str
    hatch: str


KEPT = Style("kept", "#555555", "solid", "")
DROPPED = Style("dropped", "#D55E00", "dashed", "xx")
ALSO_REMOVED = Style("also removed", "#CC79A7", "dotted", "..")
PROTECTED = Style("protected", "#0072B2", "double", "//")
EDGE_REMOVED = DROPPED._replace(label="remove")
EDGE_ADDED = Style("add", "#009E73", "bold", "")


def printable(item: object) -> str:
    """An item's name, with an escape for each character that no picture can hold."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in str(item))
