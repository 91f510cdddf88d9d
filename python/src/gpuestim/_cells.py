"""A column as it crosses to the engine, and the way there from NumPy's arrays and Python's objects."""

from __future__ import annotations

import datetime
import numbers
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._frames import Json

MISSING_INT32 = -(2**31)
MISSING_INT64 = -(2**63)
UNITS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}

_STORAGES = {"float64": "double", "int32": "int32", "int64": "int64"}
_MISSING = {"float64": np.nan, "int32": MISSING_INT32, "int64": MISSING_INT64}


class UnusableColumn(Exception):
    """Its message completes "Column 'x' ..."."""


@dataclass(frozen=True)
class Cells:
    """A type of docs/worker.md, the numbers behind it, and the further fields of that type.

    The numbers are a copy, as a result keeps them while the user's data may change.
    """

    type: str
    values: NDArray[Any]
    fields: Json = field(default_factory=dict)

    def layout(self) -> Json:
        return {"type": self.type, "storage": _STORAGES[self.values.dtype.name], **self.fields}

    def take(self, places: NDArray[Any]) -> Cells:
        """The cells at some places, where -1 is missing."""
        missing = np.array([_MISSING[self.values.dtype.name]], dtype=self.values.dtype)
        return replace(self, values=np.concatenate([self.values, missing])[places])


def of_codes(kind: str, codes: ArrayLike, levels: Sequence[object]) -> Cells:
    """A "text" or a "factor", from places in the levels that count from 0, where -1 is missing."""
    return Cells(kind, np.asarray(codes, dtype=np.int32) + 1, {"levels": [_label(level) for level in levels]})


def of_timestamps(counts: ArrayLike, unit: str, zone: object = None) -> Cells:
    """From counts of a unit since 1970 in UTC."""
    fields = {"per_second": UNITS_PER_SECOND[unit], "zone": None if zone is None else str(zone)}
    return Cells("timestamp", np.array(counts, dtype=np.int64), fields)


def of_array(array: NDArray[Any]) -> Cells:
    """From any NumPy array of one dimension, masked or not."""
    if array.ndim != 1:
        raise UnusableColumn(f"has the shape {array.shape}. Give one value for each row.")
    if isinstance(array, np.ma.MaskedArray):
        places = np.where(np.ma.getmaskarray(array), -1, np.arange(len(array)))
        return of_array(array.data).take(places)

    kind = array.dtype.kind
    if kind in "fb":
        return Cells("number", array.astype(np.float64))
    if kind == "i" or (kind == "u" and array.max(initial=0) < np.uint64(2**63)):
        return Cells("number", array.astype(np.int64))
    if kind == "M":
        return _of_datetimes(array)
    if kind == "m":
        return _of_durations(array)
    return of_objects(array.tolist())


def of_objects(cells: Sequence[Any]) -> Cells:
    """From Python's own values. None, NaN and pandas's NA and NaT are missing."""
    places: dict[Hashable, int] = {}
    try:
        codes = np.array([places.setdefault(cell, len(places)) for cell in cells], dtype=np.intp)
    except TypeError:
        raise UnusableColumn("holds lists or records. Give numbers, texts or dates.") from None

    is_present = np.array([not _is_missing(cell) for cell in places], dtype=bool)
    present = [cell for cell, keep in zip(places, is_present, strict=True) if keep]
    place_if_present = np.where(is_present, np.cumsum(is_present) - 1, -1)
    return _of_distinct(present).take(place_if_present[codes])


def _of_distinct(cells: list[Any]) -> Cells:
    # NumPy's durations pass for integers, so they come first.
    if cells and all(isinstance(cell, datetime.timedelta | np.timedelta64) for cell in cells):
        return _of_durations(np.array([np.timedelta64(cell) for cell in cells]))

    if all(isinstance(cell, numbers.Integral | np.bool_) for cell in cells):
        if all(abs(int(cell)) < 2**63 for cell in cells):
            return Cells("number", np.array(cells, dtype=np.int64))
    elif all(isinstance(cell, numbers.Real | Decimal) for cell in cells):
        doubles = np.array(cells, dtype=np.float64)
        stay_distinct = len(np.unique(doubles)) == len(cells)
        if stay_distinct and not any(_is_long_integer(cell) for cell in cells):
            return Cells("number", doubles)
    elif all(isinstance(cell, datetime.date | np.datetime64) for cell in cells):
        return _of_datetimes(np.array([_in_utc(cell) for cell in cells], dtype="datetime64"))
    elif any(isinstance(cell, complex | tuple) for cell in cells):
        raise UnusableColumn("holds complex numbers or tuples. Give real numbers, texts or dates.")

    # Numbers that no storage holds cross as text, which the engine reads exactly.
    return of_codes("text", np.arange(len(cells)), cells)


def _of_datetimes(array: NDArray[Any]) -> Cells:
    unit, step = np.datetime_data(array.dtype)
    if unit not in UNITS_PER_SECOND or step != 1:
        unit = "us"
    return of_timestamps(array.astype(f"datetime64[{unit}]").view(np.int64), unit)


def _of_durations(array: NDArray[Any]) -> Cells:
    unit, _ = np.datetime_data(array.dtype)
    if unit in ("Y", "M", "generic"):
        raise UnusableColumn("holds durations of no fixed length in days. Make them numbers.")
    return Cells("duration", array / np.timedelta64(1, "D"))


def _in_utc(time: Any) -> Any:
    # NumPy would drop the nanoseconds of pandas's Timestamp.
    if hasattr(time, "to_datetime64"):
        return time.to_datetime64()
    if getattr(time, "tzinfo", None) is None:
        return time
    return time.astimezone(datetime.timezone.utc).replace(tzinfo=None)


def _is_long_integer(number: Any) -> bool:
    is_exact = isinstance(number, numbers.Integral | Decimal)
    return is_exact and abs(float(number)) >= 2**53


def _is_missing(cell: Any) -> bool:
    # pandas's NA cannot be compared, even with itself.
    return cell is None or type(cell).__name__ == "NAType" or bool(cell != cell)


def _label(level: object) -> str:
    if isinstance(level, bytes):
        return level.decode(errors="backslashreplace")
    if isinstance(level, float) and level.is_integer():
        return str(int(level))
    return str(level)
