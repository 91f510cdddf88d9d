"""Errors and warnings. Each has a code that is the same in every release."""

import inspect
import warnings


class _Coded(Exception):
    # Pickles and tracebacks then use the public name.
    def __init_subclass__(cls) -> None:
        if cls.__module__ == __name__:
            cls.__module__ = "gpuestim"

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message, code)
        self.message = message
        self.code = code

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"


class GpuEstimError(_Coded):
    """Any error of this package. It has a `message`, and a `code` such as "unknown_column"."""


class InputError(GpuEstimError, ValueError):
    """The data, the model or an option cannot be used."""


class DeviceError(GpuEstimError, RuntimeError):
    """The device that was asked for is missing or failed."""


class WorkerError(GpuEstimError, RuntimeError):
    """The engine could not start, died, or met a bug. The next call starts another if need be."""


class VersionError(WorkerError):
    """The engine and the package are of different versions."""


class GpuEstimWarning(_Coded, UserWarning):
    """Any warning of this package. It has a `message`, and a `code` such as "weak_instruments"."""


class FitWarning(GpuEstimWarning):
    """A reason to doubt a result."""


class ConvergenceWarning(FitWarning):
    """A warning of a fit that did not converge, or whose model the data do not identify."""


class Notice(GpuEstimWarning):
    """News that does not bear on the result, such as that a fit will take long."""


def warn(warning: GpuEstimWarning) -> None:
    """Issues a warning at the line of the user's code that called the package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)
