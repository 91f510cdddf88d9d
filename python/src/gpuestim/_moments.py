"""A model that is the user's own function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._columns import is_instance
from ._errors import InputError
from ._frames import Doubles, Frame

# Takes theta, in the order of `start`, and the data as they were given.
MomentFunction = Callable[[Doubles, Any], ArrayLike]


@dataclass
class UserMoments:
    """Answers the engine's requests for moments and their derivatives."""

    moments: MomentFunction
    jacobian: MomentFunction | None
    data: Any
    count: int = 0

    def evaluate(self, question: Frame, rows: int) -> Doubles:
        """The values for all the rows, column after column."""
        theta = question.buffers[0]

        # A search tries far-off values, and turns back where the moments are not finite. NumPy need not warn of them.
        quiet: dict[str, Any] = {fault: "ignore" for fault, action in np.geterr().items() if action == "warn"}
        with np.errstate(**quiet):
            if question.header["what"] == "moments":
                values = self._moments_at(theta, rows)
            else:
                values = self._jacobian_at(theta, rows)
        return values.ravel(order="F")

    def _moments_at(self, theta: Doubles, rows: int) -> Doubles:
        values = self._call(self.moments, theta, "The moment function")
        if values.ndim not in (1, 2) or len(values) != rows:
            wanted = f"Give ({rows},) or ({rows}, q): a row for each row of the data, and a column for each moment."
            raise InputError(f"The moment function gave the shape {values.shape}. {wanted}", "invalid_model")
        self.count = values.size // rows
        return values

    def _jacobian_at(self, theta: Doubles, rows: int) -> Doubles:
        assert self.jacobian is not None
        values = self._call(self.jacobian, theta, "`jacobian`")

        # An axis of length one may be left out, as that cannot change the order of the values.
        shape = (rows, self.count, len(theta))
        if values.squeeze().shape != tuple(length for length in shape if length != 1):
            wanted = f"Give {shape}: for each row, the derivative of each moment by each parameter."
            raise InputError(f"`jacobian` gave the shape {values.shape}. {wanted}", "invalid_model")
        return values

    def _call(self, function: MomentFunction, theta: Doubles, origin: str) -> Doubles:
        values = function(theta, self.data)
        if _is_reordered(values, self.data):
            found = f"{origin} gave a result whose index is in another order than the data's."
            remedy = "Put it in order with .loc[data.index], or give .to_numpy() if the rows are in order already."
            raise InputError(f"{found} {remedy}", "invalid_model")
        return _numbers(values, origin)


def _is_reordered(values: Any, data: Any) -> bool:
    """A sort inside the function, as for a lag, would pair each moment with another row's conditioning values."""
    if not (is_instance(values, "pandas", "Series", "DataFrame") and is_instance(data, "pandas", "DataFrame")):
        return False
    if len(values) != len(data) or values.index.equals(data.index):
        return False
    return values.index.nlevels == data.index.nlevels and bool(values.index.isin(data.index).all())


def _numbers(values: ArrayLike, origin: str) -> Doubles:
    try:
        return np.ma.filled(np.asanyarray(values).astype(np.float64, casting="same_kind", copy=False), np.nan)
    except (TypeError, ValueError):
        message = f"{origin} gave a {type(values).__name__} that is no array of real numbers. Return one."
        raise InputError(message, "invalid_model") from None
