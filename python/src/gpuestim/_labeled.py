"""Numbers with names: pandas's Series and DataFrame, or where pandas is not installed a small part of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

if TYPE_CHECKING:
    import pandas as pd


def series(values: ArrayLike, index: Any) -> pd.Series[float]:
    """None becomes NaN."""
    numbers = np.array(values, dtype=np.float64)
    if find_spec("pandas") is None:
        return cast("pd.Series[float]", PlainSeries(numbers, index))

    import pandas as pd

    return pd.Series(numbers, index=index)


def frame(rows: ArrayLike, index: Any, columns: Sequence[Any]) -> pd.DataFrame:
    """None becomes NaN."""
    numbers = np.array(rows, dtype=np.float64).reshape(len(index), len(columns))
    if find_spec("pandas") is None:
        return cast("pd.DataFrame", PlainFrame(numbers, index, columns))

    import pandas as pd

    return pd.DataFrame(numbers, index=index, columns=list(columns))


class _Plain:
    def __init__(self, values: NDArray[np.float64], index: Iterable[Any]) -> None:
        self.values = values
        self.index = np.asarray(index).tolist()

    def to_numpy(self) -> NDArray[np.float64]:
        return self.values

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype)

    def __len__(self) -> int:
        return len(self.index)


class PlainSeries(_Plain):
    """As much of a Series as looks a number up by its name."""

    def __getitem__(self, name: Any) -> float:
        return float(self.values[_place(self.index, name)])

    def __iter__(self) -> Iterator[float]:
        return iter(self.values.tolist())

    def items(self) -> Iterator[tuple[Any, float]]:
        return zip(self.index, self, strict=True)

    def to_dict(self) -> dict[Any, float]:
        return dict(self.items())

    def __repr__(self) -> str:
        return repr(self.to_dict())


class PlainFrame(_Plain):
    """As much of a DataFrame as gives `frame[column]`, `frame.loc[row]` and `frame.loc[row, column]`."""

    def __init__(self, values: NDArray[np.float64], index: Iterable[Any], columns: Sequence[Any]) -> None:
        super().__init__(values, index)
        self.columns = list(columns)
        self.loc = _Rows(self)

    def __getitem__(self, column: Any) -> PlainSeries:
        return PlainSeries(self.values[:, _place(self.columns, column)], self.index)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.columns)

    def to_dict(self) -> dict[Any, dict[Any, float]]:
        return {column: self[column].to_dict() for column in self.columns}

    def __repr__(self) -> str:
        return repr(self.to_dict())


class _Rows:
    def __init__(self, owner: PlainFrame) -> None:
        self._owner = owner

    def __getitem__(self, key: Any) -> PlainSeries | float:
        if isinstance(key, tuple):
            row, column = key
            return self._owner[column][row]
        return PlainSeries(self._owner.values[_place(self._owner.index, key)], self._owner.columns)


def _place(names: list[Any], name: Any) -> int:
    if name not in names:
        raise KeyError(name)
    return names.index(name)
