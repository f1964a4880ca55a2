"""Relations to and from networkx graphs and data frames."""

from collections.abc import Iterable, Sequence
from typing import Any

from logicpref.backends.finite.relation import Relation
from logicpref.backends.frames import values_of
from logicpref.errors import LogicPrefError, import_optional, require_choice
from logicpref.files.options import Options
from logicpref.files.pairs import votes
from logicpref.files.pairs.edge_list import contest_in, has_parents, header_columns
from logicpref.files.pairs.edges import EdgeCollector, is_integer, notice_lone_items, paired_items

_FRAME_LIBRARIES = ("pandas", "polars", "pyarrow")


def from_networkx(graph: Any) -> Relation:
    """The edges of a directed graph, each from the better node to the worse, and all its nodes.

    Parallel edges count as votes in `repair`.

    >>> import networkx
    >>> list(from_networkx(networkx.DiGraph([("tea", "cola")])))
    [('tea', 'cola')]
    """
    if not hasattr(graph, "is_directed"):
        raise LogicPrefError(f"Expected a networkx graph, not {type(graph).__name__}.")
    if not graph.is_directed():
        raise LogicPrefError("An undirected graph does not say which is better. Use a DiGraph.")
    attributes = sorted({str(key) for *_, data in graph.edges(data=True) for key in data})
    return _with_votes("The graph", list(graph.edges()), graph.nodes, attributes)


def _with_votes(
    name: str, pairs: Sequence[tuple[Any, Any]], items: Iterable[Any], further: Sequence[str]
) -> Relation:
    """As for a file, repeats and the names of further columns are remembered, for `repair`."""
    relation = Relation(pairs, items=items)
    if not pairs or (len(relation) == len(pairs) and not further):
        return relation
    collector = EdgeCollector(name)
    collector.ids(relation.items)
    better, worse = zip(*pairs, strict=True)
    collector.extend(better, worse, 0)
    return collector.edges(header=further).relation()


def to_networkx(relation: Iterable[tuple[Any, Any]]) -> Any:
    """A networkx DiGraph with an edge from the better to the worse item of each pair.

    >>> list(to_networkx([("tea", "cola")]).successors("tea"))
    ['cola']
    """
    graph = import_optional("networkx", "Making a graph").DiGraph()
    pairs = Relation(relation)
    graph.add_edges_from(pairs)
    graph.add_nodes_from(pairs.items)
    return graph


def from_frame(frame: Any, *, columns: Sequence[str | int] | None = None) -> Relation:
    """The pairs in two columns of a pandas, Polars or Arrow table. Items keep their types.

    `columns` gives the better and the worse column, by name or by position from 1. It is not
    needed for usual names such as winner and loser, nor for just two columns in that order. Votes
    are read as by `read_relation`.

    >>> import pandas
    >>> list(from_frame(pandas.DataFrame({"loser": [2], "winner": [1], "day": ["Monday"]})))
    [(1, 2)]
    """
    import narwhals

    try:
        table = narwhals.from_native(frame)
    except (TypeError, ValueError) as error:
        raise LogicPrefError(
            f"Expected a data frame with distinct column names: {error}"
        ) from error
    labels = list(table.columns)
    if isinstance(columns, list | tuple):
        # pandas allows integers as names, and a name goes before a position.
        columns = [str(column) if column in labels else column for column in columns]
    titles = list(map(str, labels))
    options = Options(columns=columns)
    contest = contest_in(titles, "The frame", options)
    positions = contest.positions if contest else header_columns(titles, "The frame", options)
    chosen = table.select(narwhals.nth(*positions))
    eager = chosen.collect() if isinstance(chosen, narwhals.LazyFrame) else chosen
    sides: list[list[Any]] = []
    allows_roots = not contest and has_parents([titles[positions[0]]])
    for series in eager.iter_columns():
        items = values_of(series)
        if (allows_roots and not sides) or len(sides) >= 2:
            nulls = series.is_null().to_list()
            items = [None if null or x != x else x for x, null in zip(items, nulls, strict=True)]
        elif series.null_count() or any(item != item for item in items):
            raise LogicPrefError(
                f"The frame has missing values in column {series.name!r}. Drop those rows first."
            )
        sides.append(items)
    further = [title for at, title in enumerate(titles) if at not in positions]
    if allows_roots:
        # A missing parent makes pandas hold the others as floats, so each is spelled as its child.
        children = dict(zip(sides[1], sides[1], strict=True))
        pairs = [(children.get(a, a), b) for a, b in zip(*sides, strict=True) if a is not None]
        return _with_votes("The frame", pairs, children, further)
    if contest:
        return votes.read_votes(contest, sides, [0] * len(eager), "The frame", options).relation()
    return _with_votes("The frame", list(zip(*sides, strict=True)), (), further)


def to_frame(relation: Iterable[tuple[Any, Any]], *, library: str = "pandas") -> Any:
    """A table with the columns better and worse, of the library pandas, polars or pyarrow.

    >>> to_frame([("tea", "cola")], library="pyarrow").to_pylist()
    [{'better': 'tea', 'worse': 'cola'}]
    """
    import narwhals

    require_choice("library", library, _FRAME_LIBRARIES)
    module = import_optional(library, "Making this frame")
    notice_lone_items(pairs := Relation(relation))
    items, better, worse = paired_items(pairs)
    columns = {
        title: [items[index] for index in side.tolist()]
        for title, side in (("better", better), ("worse", worse))
    }
    # A typed column would turn 1 beside 2.5 into 1.0, and a tuple into a list.
    kinds = {int if is_integer(item) else type(item) for item in items}
    if len(kinds) > 1 or any(issubclass(kind, tuple | frozenset) for kind in kinds):
        if library == "pandas":
            return module.DataFrame(columns, dtype=object)
        raise _unfit(library, ", ".join(sorted(kind.__name__ for kind in kinds)))
    try:
        return narwhals.from_dict(columns, backend=module).to_native()
    except (TypeError, ValueError, OverflowError) as error:
        raise _unfit(library, str(error)) from error


def _unfit(library: str, detail: str) -> LogicPrefError:
    return LogicPrefError(
        f"A column of {library} cannot hold these items unchanged ({detail}). "
        "Pass library='pandas', or make the items text."
    )
