"""pandas, Polars and Arrow tables, through narwhals."""

from collections.abc import Mapping
from typing import Any

import narwhals as nw
import numpy as np

from logicpref.errors import LogicPrefError
from logicpref.queries.memory.cells import Cells, Positions, missing_column, no_table
from logicpref.queries.query import ColumnKind


class FrameSource:
    """A data frame as a TableSource."""

    def __init__(self, native: Any) -> None:
        try:
            frame = nw.from_native(native)
        except TypeError:
            raise no_table(f"a {type(native).__name__}") from None
        except ValueError as error:
            raise LogicPrefError(f"Give each column a name of its own. {error}") from None
        if not isinstance(frame, nw.DataFrame):
            raise LogicPrefError(
                f"A {type(native).__name__} holds no rows yet. Collect it into a DataFrame first."
            )
        self._frame = frame
        # pandas allows any label, and a formula can name one only by its text.
        labels = sorted(frame.columns, key=lambda label: isinstance(label, str))
        self._labels = {str(label): label for label in labels}

    def __len__(self) -> int:
        return len(self._frame)

    def cells(self, name: str, kind: ColumnKind) -> Cells:
        series = self._series(name)
        dtype = series.dtype
        if dtype.is_float() and (values := series.to_numpy()).dtype.kind == "f":
            return Cells(values, np.isnan(values))
        if dtype == nw.Boolean or (dtype.is_integer() and dtype not in (nw.Int128, nw.UInt128)):
            # Nulls would turn the integers into floats, and round the large ones.
            missing = np.asarray(series.is_null().to_numpy(), np.bool_)
            if missing.any():
                series = series.fill_null(False if dtype == nw.Boolean else 0)
            values = series.to_numpy()
            return Cells(values.astype(np.int8) if dtype == nw.Boolean else values, missing)
        # Python's own times would lose the nanoseconds.
        if kind == "label" and dtype.is_temporal() and series.to_numpy().dtype.kind in "mM":
            return Cells(series.to_numpy().view(np.int64), np.isnat(series.to_numpy()))
        return Cells.of(series.to_list())

    def labels(self, name: str) -> list[Any]:
        return self._series(name).to_list()

    def spellings(self, name: str) -> None:
        return None

    def has(self, name: str) -> bool:
        return name in self._labels

    def place(self, row: int) -> str:
        return f"Row at position {row}"

    def take(self, rows: Positions, added: Mapping[str, Positions]) -> Any:
        taken = self._frame[rows]
        for name, values in added.items():
            series = nw.new_series(name, values, nw.Int64, backend=taken.implementation)
            taken = taken.with_columns(series)
        return taken.to_native()

    def _series(self, name: str) -> "nw.Series[Any]":
        if name not in self._labels:
            raise missing_column(name, self._frame.columns)
        return self._frame.get_column(self._labels[name])
