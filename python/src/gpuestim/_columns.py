"""Takes columns from pandas, polars, Arrow and dicts. None of those libraries is imported unless the user has."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._cells import MISSING_INT64, Cells, UnusableColumn, of_array, of_codes, of_objects, of_timestamps
from ._errors import InputError
from ._frames import Json

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl
    import pyarrow as pa

Data: TypeAlias = "pd.DataFrame | pl.DataFrame | pa.Table | pa.RecordBatch | Mapping[str, Any]"


@dataclass(frozen=True)
class Columns:
    """The columns in use, as the fields and the buffers of a request."""

    fields: Json
    buffers: list[NDArray[Any]]


class Source:
    """The user's data. A column is touched only if it is in use."""

    def __init__(self, data: Any) -> None:
        self.index: Any = None
        self._getters: list[tuple[str, Callable[[], Any]]] = []
        if is_instance(data, "pandas", "DataFrame"):
            self._add_pandas(data)
        elif is_instance(data, "polars", "DataFrame"):
            self._getters = [(name, partial(data.get_column, name)) for name in data.columns]
        elif is_instance(data, "pyarrow", "Table", "RecordBatch"):
            self._getters = [(name, partial(data.column, k)) for k, name in enumerate(data.schema.names)]
        elif isinstance(data, Mapping):
            self._getters = [(str(name), partial(data.__getitem__, name)) for name in data]
        else:
            raise _not_a_table(data)
        self.names = [name for name, _ in self._getters]

    def select(self, wanted: list[str]) -> Columns:
        layouts: list[Json] = []
        buffers: list[NDArray[Any]] = []
        in_use = [(name, get()) for name, get in self._getters if name in wanted]
        for name, column in in_use:
            cells = _cells_of(name, column)
            layouts.append({"name": name, "buffer": len(buffers), **cells.layout()})
            buffers.append(cells.values)

        rows = len(buffers[0]) if buffers else self._rows_of_first()
        for layout, buffer in zip(layouts, buffers, strict=True):
            if len(buffer) != rows:
                found = f"Column '{layout['name']}' has {len(buffer)} values, but '{layouts[0]['name']}' has {rows}."
                raise InputError(f"{found} Give columns of one length.", "invalid_data")
        _check_alignment(in_use)
        return Columns({"names": self.names, "rows": rows, "columns": layouts}, buffers)

    def _rows_of_first(self) -> int:
        if not self._getters:
            return 0
        _, get = self._getters[0]
        return int(np.size(get()))

    def _add_pandas(self, frame: pd.DataFrame) -> None:
        def column(place: int) -> Any:
            return frame.iloc[:, place]

        self.index = frame.index
        self._getters = [(str(name), partial(column, k)) for k, name in enumerate(frame.columns)]

        # Panels often keep their units and periods in the index.
        for level, name in enumerate(frame.index.names):
            if name is not None and name not in frame.columns:
                self._getters.append((str(name), partial(frame.index.get_level_values, level)))


def is_instance(value: object, library: str, *classes: str) -> bool:
    """As isinstance, for classes of a library that need not be installed."""
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, name) for name in classes))


def _check_alignment(columns: list[tuple[str, Any]]) -> None:
    """Rows are paired by position, where pandas would pair those of a dict of Series by label."""
    indexes = [(name, column.index) for name, column in columns if is_instance(column, "pandas", "Series")]
    for (first, first_index), (second, second_index) in pairwise(indexes):
        if not first_index.equals(second_index):
            found = f"Columns '{first}' and '{second}' have different indexes."
            raise InputError(f"{found} Give pandas.DataFrame(data), which aligns them, or arrays.", "invalid_data")


def _not_a_table(data: object) -> InputError:
    wanted = "Give a pandas or polars data frame, an Arrow table, or a dict of arrays as `data`."
    if data is None:
        return InputError(f"There are no data. {wanted}", "missing_option")
    if is_instance(data, "polars", "LazyFrame"):
        return InputError("`data` is a lazy frame. Call its collect() first.", "invalid_data")
    return InputError(f"`data` is of the type {type(data).__name__}. {wanted}", "invalid_data")


def _cells_of(name: str, column: Any) -> Cells:
    try:
        if is_instance(column, "pandas", "Series", "Index", "Categorical"):
            return _of_pandas(column)
        if is_instance(column, "polars", "Series"):
            return _of_polars(column)
        if is_instance(column, "pyarrow", "Array", "ChunkedArray"):
            return _of_arrow(column)
        if isinstance(column, list | tuple):
            return of_objects(column)
        return of_array(np.asanyarray(column))
    except UnusableColumn as reason:
        raise InputError(f"Column '{name}' {reason}", "invalid_data") from None


def _of_pandas(column: Any) -> Cells:
    import pandas as pd

    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return of_codes("factor", pd.Categorical(column).codes, dtype.categories.tolist())
    if isinstance(dtype, pd.DatetimeTZDtype):
        return of_timestamps(column.values.view(np.int64), np.datetime_data(column.values.dtype)[0], dtype.tz)
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return of_array(column.to_numpy())
    if hasattr(dtype, "pyarrow_dtype"):
        return _of_arrow(column.array.__arrow_array__())
    if dtype.kind in "fb":
        return of_array(column.to_numpy(dtype=np.float64, na_value=np.nan))
    if dtype.kind == "i":
        return of_array(column.to_numpy(dtype=np.int64, na_value=MISSING_INT64))

    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        return of_objects(column.tolist())
    if isinstance(dtype, pd.StringDtype):
        return of_codes("text", codes, distinct.tolist())
    return of_objects(distinct.tolist()).take(codes)


def _of_polars(column: Any) -> Cells:
    import polars as pl

    def counts(series: pl.Series, missing: int) -> NDArray[Any]:
        return series.to_physical().cast(pl.Int64).fill_null(missing).to_numpy()

    dtype = column.dtype
    if dtype == pl.Enum:
        return of_codes("factor", counts(column, -1), dtype.categories.to_list())
    if dtype in (pl.String, pl.Categorical):
        texts = column.cast(pl.String)
        levels = texts.drop_nulls().unique().sort().to_list()
        codes = counts(texts.cast(pl.Enum(levels)), -1)
        return of_codes("text" if dtype == pl.String else "factor", codes, levels)
    if dtype == pl.Datetime:
        return of_timestamps(counts(column, MISSING_INT64), dtype.time_unit, dtype.time_zone)
    if dtype == pl.Date:
        return Cells("date", counts(column, MISSING_INT64).copy())
    if dtype == pl.Duration:
        return of_array(column.to_numpy())
    if dtype.is_float() or dtype == pl.Boolean:
        return of_array(column.cast(pl.Float64).to_numpy())
    if dtype in (pl.Int8, pl.Int16, pl.Int32, pl.Int64, pl.UInt8, pl.UInt16, pl.UInt32):
        return of_array(counts(column, MISSING_INT64))
    return of_objects(column.to_list())


def _of_arrow(column: Any) -> Cells:
    import pyarrow as pa

    def counts(array: Any, missing: int) -> NDArray[Any]:
        return np.asarray(array.cast(pa.int64()).fill_null(missing))

    dtype = column.type
    if pa.types.is_dictionary(dtype) or pa.types.is_string(dtype) or pa.types.is_large_string(dtype):
        coded = pa.chunked_array(column if isinstance(column, pa.ChunkedArray) else [column])
        coded = coded.dictionary_encode().unify_dictionaries().combine_chunks()
        return _of_dictionary(counts(coded.indices, -1), coded.dictionary.to_pylist(), pa.types.is_dictionary(dtype))
    if pa.types.is_timestamp(dtype):
        return of_timestamps(counts(column, MISSING_INT64), dtype.unit, dtype.tz)
    if pa.types.is_date32(dtype):
        return Cells("date", counts(column.cast(pa.int32()), MISSING_INT64).copy())
    if pa.types.is_floating(dtype) or pa.types.is_boolean(dtype):
        return of_array(np.asarray(column.cast(pa.float64())))
    if pa.types.is_integer(dtype) and dtype != pa.uint64():
        return of_array(counts(column, MISSING_INT64))
    return of_objects(column.to_pylist())


def _of_dictionary(codes: NDArray[Any], levels: list[Any], keeps_order: bool) -> Cells:
    # A dictionary may list the missing value as a level.
    if None in levels:
        codes = np.where(codes == levels.index(None), -1, codes)
    return of_codes("factor" if keeps_order else "text", codes, levels)
