"""A file that holds one relation, or one for each of several roles."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from logicpref.errors import FileError
from logicpref.files.formats import detect
from logicpref.files.options import Options
from logicpref.files.pairs import edge_list, facts, json_pairs, preflib, rankings
from logicpref.files.pairs.edge_list import Precedent
from logicpref.files.pairs.edges import EdgeCollector, Edges
from logicpref.files.raw.content import Source
from logicpref.files.raw.json_document import Document
from logicpref.files.rows import read_grid
from logicpref.files.tables.table import batches_of, place_of

INPUT_FORMATS = ("csv", "tsv", "json", "lp", "text", "xlsx", "parquet", "preflib")


class RelationFile:
    """A file in any format, parsed once however many roles are asked of it."""

    def __init__(self, source: Source, options: Options) -> None:
        self._file = detect(source, options, INPUT_FORMATS)
        self.name, self.format = self._file.name, self._file.format

    @property
    def roles(self) -> Collection[str]:
        """The roles that the file names. A plain list of pairs names none, and serves for any."""
        if self.format == "lp":
            return self._facts
        if self.format == "json" and not isinstance(self._document.value, list):
            return json_pairs.role_keys(self._document)
        return ()

    @property
    def default_role(self) -> str:
        """The only role that the file names, or else that of the preferences."""
        return next(iter(self.roles)) if len(self.roles) == 1 else "prefs"

    def edges(self, role: str | None, options: Options, precedent: Precedent) -> Edges:
        """The pairs of a role; without one, those of the default role."""
        if self.roles:
            return self._edges_of_role(role, options, precedent)
        match self.format:
            case "lp":
                return EdgeCollector(self.name).edges()
            case "json":
                return json_pairs.read_edges(self._document, None, options, precedent)
            case "text":
                return rankings.read_edges(self._file.text, self.name, options, precedent.items)
            case "preflib":
                return preflib.read_edges(self._file.text, self.name, options)
            case "parquet":
                return self._parquet_edges(options, precedent)
        return edge_list.read_edges(read_grid(self._file, options, role or "prefs"), precedent)

    @cached_property
    def _facts(self) -> dict[str, Edges]:
        return facts.read_edges(self._file.text, self.name)

    @cached_property
    def _document(self) -> Document:
        return Document(self._file.text, self.name)

    def _edges_of_role(self, role: str | None, options: Options, precedent: Precedent) -> Edges:
        roles = list(self.roles)
        role = role or self.default_role
        if role == "prefs" and "prefs" not in roles and "kept" in roles:
            role = "kept"  # what one change kept is the preference that the next starts from
        if role in roles and self.format == "lp":
            return self._facts[role]
        if role in roles:
            key = json_pairs.role_keys(self._document)[role]
            return json_pairs.read_edges(self._document, key, options, precedent)
        if role == "protect" and {"prefs", "drop"} <= set(roles):  # a whole case, with none
            return EdgeCollector(self.name).edges()
        raise FileError(
            f"{self.name} has no pairs for {role!r}, only for {', '.join(map(repr, roles))}. "
            f"To use those instead, pass {options.hint('role', roles[0])}."
        )

    def _parquet_edges(self, options: Options, precedent: Precedent) -> Edges:
        from logicpref.files.tables import parquet

        table = parquet.read_table(self._file.content, self.name, options)
        positions = edge_list.header_columns(table.columns, self.name, options, precedent)
        collector, done = EdgeCollector(self.name), 0
        for batch in batches_of(table):
            better, worse = (batch.texts(table.columns[position]) for position in positions)
            for side in (better, worse):
                if "" in side:
                    raise FileError(
                        f"{place_of(batch, side.index(''))} lacks one item of a pair. "
                        "Complete the pair, or remove the row."
                    )
            collector.extend(better, worse, np.arange(done, done + len(batch)) + 1)
            done += len(batch)
        return collector.edges()
