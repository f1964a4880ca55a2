"""The meaning of the shorthands, which is that of the R package rPref.

No expansion mentions the order of one of its parts twice, so nesting never doubles the size.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from logicpref.backends.formula.language.syntax import (
    Bound,
    Comparison,
    Node,
    Side,
    Value,
    all_of,
    any_of,
    mirrored,
    negate,
)


@dataclass(frozen=True)
class Preference:
    """A strict partial order, and the ties that let it be combined with others."""

    better: Node
    tied: Node
    better_or_tied: Node
    untied: Node  # only has to be right where `better_or_tied` holds


def low(attribute: str) -> Preference:
    """Smaller is better."""
    less = Comparison(attribute, "<")
    return Preference(less, Comparison(attribute, "="), Comparison(attribute, "<="), less)


def high(attribute: str) -> Preference:
    """Larger is better."""
    greater = Comparison(attribute, ">")
    return Preference(greater, Comparison(attribute, "="), Comparison(attribute, ">="), greater)


def first(of_x: Node, of_y: Node) -> Preference:
    """Tuples that meet a condition are better than those that do not (rPref's `true`)."""
    better = all_of([of_x, negate(of_y)])
    tied = any_of([all_of([of_x, of_y]), all_of([negate(of_x), negate(of_y)])])
    return Preference(better, tied, any_of([of_x, negate(of_y)]), better)


def ranked(attribute: str, layers: Sequence[Sequence[Value]]) -> Preference:
    """Values in earlier layers are better, and unlisted ones tie for last (rPref's `layered`)."""

    def unlisted(side: Side, some: Sequence[Sequence[Value]]) -> Node:
        return all_of(Bound(side, attribute, "!=", value) for layer in some for value in layer)

    def listed(side: Side, layer: Sequence[Value]) -> Node:
        return any_of(Bound(side, attribute, "=", value) for value in layer)

    def earlier(some: Sequence[Sequence[Value]]) -> Node:
        if len(some) == 1:
            return all_of([listed("x", some[0]), unlisted("y", some)])
        top, rest = some[: len(some) // 2], some[len(some) // 2 :]
        return any_of([earlier(top), all_of([unlisted("y", top), earlier(rest)])])

    better = earlier(layers)
    both_last = all_of([unlisted("x", layers), unlisted("y", layers)])
    together = [all_of([listed("x", each), listed("y", each)]) for each in layers if len(each) > 1]
    tied = any_of([Comparison(attribute, "="), *together, both_last])
    return Preference(better, tied, any_of([better, tied]), negate(tied))


def reverse(part: Preference) -> Preference:
    """Worse is better, and ties stay."""
    better, better_or_tied = mirrored(part.better), mirrored(part.better_or_tied)
    return Preference(better, part.tied, better_or_tied, mirrored(part.untied))


def pareto(parts: Sequence[Preference]) -> Preference:
    """Better or tied in every part, and better in one (rPref's `*`)."""
    better_or_tied = all_of(part.better_or_tied for part in parts)
    untied = any_of(part.untied for part in parts)
    tied = all_of(part.tied for part in parts)
    return Preference(all_of([better_or_tied, untied]), tied, better_or_tied, untied)


def prior(parts: Sequence[Preference]) -> Preference:
    """The first part that is not tied decides (rPref's `&`)."""
    if len(parts) == 1:
        return parts[0]
    # Halving keeps the tree shallow however many parts there are.
    major, minor = prior(parts[: len(parts) // 2]), prior(parts[len(parts) // 2 :])
    tied = all_of([major.tied, minor.tied])
    return Preference(
        better=any_of([major.better, all_of([major.tied, minor.better])]),
        tied=tied,
        better_or_tied=any_of([major.better, all_of([major.tied, minor.better_or_tied])]),
        untied=negate(tied),
    )
