"""From the arguments of an estimator to its result."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from ._columns import Source
from ._errors import InputError, warn
from ._frames import Json
from ._job import Job, columns_for
from ._moments import UserMoments
from ._pool import borrow
from ._results import BaseResult

R = TypeVar("R", bound=BaseResult)

_OWN_ARGUMENTS = ("formula", "data", "jacobian", "smooth", "progress")


def fit(result_class: type[R], method: str, arguments: dict[str, Any]) -> R:
    """Runs a method. The arguments are those of its function, by name."""
    statement = {"method": method, "options": _options_of(arguments), **_model_of(arguments)}
    source = Source(arguments["data"])
    function = None
    if "function" in statement:
        function = UserMoments(arguments["formula"], arguments["jacobian"], arguments["data"])

    with borrow() as worker:
        job = Job(statement, columns_for(worker, statement, source), function, arguments["progress"])
        answer = job.run(worker)

    result = result_class(answer, job.with_options(checkpoint=None), source.index)
    for warning in result.warnings:
        warn(warning)
    return result


def _model_of(arguments: dict[str, Any]) -> Json:
    model = arguments["formula"]
    jacobian = arguments.get("jacobian")
    smooth = arguments.get("smooth")
    if jacobian is not None and not callable(jacobian):
        raise InputError("`jacobian` must be a function of theta and the data.", "invalid_value")
    if callable(model):
        return {"function": {"jacobian": jacobian is not None, "smooth": smooth is None or bool(smooth)}}

    if model is not None and not isinstance(model, str):
        found = f"The model is of the type {type(model).__name__}."
        raise InputError(f'{found} Give a formula such as "y ~ x" first, and then the data.', "invalid_model")
    if jacobian is not None or smooth is not None:
        raise InputError("`jacobian` and `smooth` go with a moment function. Leave them out.", "option_conflict")
    return {"formula": model}


def _options_of(arguments: dict[str, Any]) -> Json:
    options = {name: value for name, value in arguments.items() if value is not None and name not in _OWN_ARGUMENTS}
    if callable(options.get("moment")):
        message = "`moment` takes expressions. Give a function as the first argument, in place of a formula."
        raise InputError(message, "invalid_value")

    # The engine keeps the working directory that it started in.
    if isinstance(options.get("checkpoint"), str | os.PathLike):
        options["checkpoint"] = os.path.abspath(options["checkpoint"])
    return {name: _plain(name, value) for name, value in options.items()}


def _plain(name: str, value: Any) -> Any:
    """The value in JSON's types. Whether it suits the option is for the engine to say."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, numbers.Real):
        number = float(value)
        return number if math.isfinite(number) else str(number)
    if hasattr(value, "items"):
        return {str(key): _plain(name, item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, set | frozenset):
        return [_plain(name, item) for item in value]
    raise InputError(f"`{name}` cannot use a value of the type {type(value).__name__}.", "invalid_value")
