"""Estimators for conditional moment restrictions and single-index models.

Each estimator takes a formula and a data frame, and gives a result with statsmodels's names:

    fit = gpuestim.sel("y ~ c | firm | x ~ z", data, cluster="firm")
    print(fit.summary())

They are sel, local, smd, sls, weakiv and iv. table sets their results side by side.
"""

from ._errors import (
    ConvergenceWarning,
    DeviceError,
    FitWarning,
    GpuEstimError,
    GpuEstimWarning,
    InputError,
    Notice,
    VersionError,
    WorkerError,
)
from ._methods import iv, local, sel, sls, smd, weakiv
from ._pool import devices, shutdown
from ._results import BaseResult, IndexResult, Result, WeakIvResult
from ._summary import Summary
from ._table import table
from ._version import __version__

__all__ = [
    "BaseResult",
    "ConvergenceWarning",
    "DeviceError",
    "FitWarning",
    "GpuEstimError",
    "GpuEstimWarning",
    "IndexResult",
    "InputError",
    "Notice",
    "Result",
    "Summary",
    "VersionError",
    "WeakIvResult",
    "WorkerError",
    "__version__",
    "devices",
    "iv",
    "local",
    "sel",
    "shutdown",
    "sls",
    "smd",
    "table",
    "weakiv",
]
