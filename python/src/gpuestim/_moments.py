"""A model that is the user's own function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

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
        values = _numbers(self.moments(theta, self.data), "The moment function")
        if values.ndim not in (1, 2) or len(values) != rows:
            wanted = f"Give ({rows},) or ({rows}, q): a row for each row of the data, and a column for each moment."
            raise InputError(f"The moment function gave the shape {values.shape}. {wanted}", "invalid_model")
        self.count = values.size // rows
        return values

    def _jacobian_at(self, theta: Doubles, rows: int) -> Doubles:
        assert self.jacobian is not None
        values = _numbers(self.jacobian(theta, self.data), "`jacobian`")

        # An axis of length one may be left out, as that cannot change the order of the values.
        shape = (rows, self.count, len(theta))
        if values.squeeze().shape != tuple(length for length in shape if length != 1):
            wanted = f"Give {shape}: for each row, the derivative of each moment by each parameter."
            raise InputError(f"`jacobian` gave the shape {values.shape}. {wanted}", "invalid_model")
        return values


def _numbers(values: ArrayLike, origin: str) -> Doubles:
    try:
        return np.ma.filled(np.asanyarray(values).astype(np.float64, casting="same_kind", copy=False), np.nan)
    except (TypeError, ValueError):
        message = f"{origin} gave a {type(values).__name__} that is no array of real numbers. Return one."
        raise InputError(message, "invalid_model") from None
