"""Results, under statsmodels's names. Every estimate, p-value and interval is the engine's."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ._columns import Data, Source
from ._errors import ConvergenceWarning, FitWarning, InputError, WorkerError, warn
from ._frames import Frame, Json
from ._job import Job, columns_for
from ._labeled import frame, series
from ._pool import ask, borrow
from ._summary import Summary
from ._worker import Worker

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_ESTIMATE_FIELDS = ["estimate", "std_error", "p_value", "ci_low", "ci_high"]


class BaseResult:
    """What every method gives.

    Attributes:
        details: The command's JSON as a dict, with such fields as "bandwidth", "tsls" and "device".
        nobs: The rows used, with frequencies counted.
        converged: False if a search failed, or the data do not identify the model.
        tests: The tests that were asked for, each with "name", "hypothesis", "statistic", "df" and "p_value".
        diagnostics: The checks on the instruments, each with "name", "statistic", "df", "p_value" and "regressor".
        notes: The choices that were made for you.
    """

    def __init__(self, answer: Frame, job: Job, index: Any) -> None:
        self._json: str = answer.header["json"]
        self._text: str = answer.header["summary"]
        self._handle: str | None = answer.header.get("handle")
        self._rows = {column["name"]: answer.buffers[column["buffer"]] for column in answer.header["row_values"]}
        self._job: Job | None = job
        self._index = index

        self.details: Json = json.loads(self._json)
        self.nobs: int = self.details["n"]
        self.converged: bool = self.details["converged"]
        self.tests: list[Json] = self.details["tests"]
        self.diagnostics: list[Json] = self.details["diagnostics"]
        self.notes: list[str] = self.details["notes"]

    @property
    def warnings(self) -> list[FitWarning]:
        """The reasons to doubt the result, each with a `code`."""
        return _warnings_of(self.details, FitWarning if self.converged else ConvergenceWarning)

    @property
    def row_values(self) -> pd.DataFrame:
        """For each row used, such of the fitted value, residuals, weight and multipliers as the method has.

        Rows keep their labels in a pandas frame, and otherwise their positions from 0.
        """
        index = self._row_labels()
        names = [name for name in self._rows if name != "row"]
        return frame(np.array([self._rows[name] for name in names]).T, index, names)

    def summary(self) -> Summary:
        """The estimates, diagnostics, notes and warnings, as the command prints them."""
        return Summary(self._text, self._json, self.details)

    def plot(self) -> Figure:
        """Draws the method's figure with matplotlib. The fit is repeated for it."""
        from ._plots import draw

        with borrow() as worker:
            panels = self._repeat(worker, figures=True).header["figures"]
        if not panels:
            raise InputError("This fit has nothing to draw.", "not_applicable")
        return draw(panels)

    def to_json(self) -> str:
        """The result as the command's --json gives it."""
        return self._json

    def remove_data(self) -> None:
        """Frees the copy of the data and the row values. What needs them, or repeats the fit, then fails."""
        self._job = None
        self._index = None
        self._rows = {}

    def __getstate__(self) -> dict[str, Any]:
        # A function may not be picklable, or may not exist where the result is loaded.
        job = None if self._job is None else replace(self._job, function=None)
        return {**self.__dict__, "_job": job}

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def _kept_job(self) -> Job:
        if self._job is None:
            raise InputError("This needs the data, which remove_data() freed. Fit the model again.", "not_applicable")
        return self._job

    def _row_labels(self) -> Any:
        self._kept_job()
        positions = self._rows["row"].astype(np.int64) - 1
        return positions if self._index is None else self._index[positions]

    def _repeat(self, worker: Worker, figures: bool = False, **options: object) -> Frame:
        answer = self._kept_job().with_options(**options).run(worker, figures)
        if not _agree(self.details, json.loads(answer.header["json"])):
            message = "Repeating the fit gave other numbers, so the moment function, its data or the engine changed."
            raise InputError(f"{message} Fit the model again.", "invalid_data")
        return answer

    def _level_of(self, alpha: float | None) -> float:
        if alpha is None:
            return float(self.details["level"])
        if not 0 < alpha < 1:
            raise InputError("`alpha` must lie between 0 and 1, as in `alpha=0.05`.", "invalid_value")
        # 1 - 0.7 is not 0.3 in binary.
        return round(1 - float(alpha), 15)

    def _details_at(self, level: float) -> Json:
        if level == self.details["level"]:
            return self.details
        with borrow() as worker:
            details: Json = json.loads(self._repeat(worker, level=level).header["json"])

        for warning in _warnings_of(details, FitWarning):
            if warning.code not in self.details["warning_codes"]:
                warn(warning)
        return details


class Result(BaseResult):
    """Estimates with their standard errors. Vectors and matrices are pandas's, if pandas is installed."""

    @property
    def params(self) -> pd.Series[float]:
        """The estimates, by name."""
        return self._by_coefficient("estimate")

    @property
    def bse(self) -> pd.Series[float]:
        """The standard errors. They are NaN if the fit has no variance."""
        return self._by_coefficient("std_error")

    @property
    def tvalues(self) -> pd.Series[float]:
        """The estimates over their standard errors."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return series(self.params.to_numpy() / self.bse.to_numpy(), self._names())

    @property
    def pvalues(self) -> pd.Series[float]:
        """Two-sided p-values of the hypotheses that each is zero."""
        return self._by_coefficient("p_value")

    @property
    def df_resid(self) -> int | None:
        """The degrees of freedom of Student's t, or None where the normal distribution is used."""
        degrees: int | None = self.details["df"]
        return degrees

    @property
    def use_t(self) -> bool:
        """Whether p-values and intervals use Student's t."""
        return self.df_resid is not None

    @property
    def resid(self) -> pd.Series[float]:
        """The residuals of the rows used. Those of several moments are in `row_values`."""
        return self._by_row("residual")

    @property
    def fittedvalues(self) -> pd.Series[float]:
        """The fitted values of the rows used, for a model that has an outcome."""
        return self._by_row("fitted")

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the estimates."""
        names = self._names()
        covariance = self.details["covariance"] or np.full((len(names), len(names)), np.nan)
        return frame(covariance, names, names)

    def conf_int(self, alpha: float | None = None) -> pd.DataFrame:
        """Intervals of the fit's own kind, with the low ends in column 0 and the high ends in column 1.

        Args:
            alpha: One minus the level; that of the fit unless given. Profile and bootstrap intervals at another level
                repeat the fit.
        """
        level = self._level_of(alpha)
        if self.details["ci"] in ("wald", None) and level != self.details["level"]:
            intervals = ask({"type": "intervals", "json": self._json, "level": level}).header["coefficients"]
        else:
            intervals = self._details_at(level)["coefficients"]

        ends = []
        for interval, coefficient in zip(intervals, self.details["coefficients"], strict=True):
            has_interval = coefficient["std_error"] is not None
            ends.append(_ends(interval["ci_low"], interval["ci_high"]) if has_interval else (math.nan, math.nan))
        return frame(ends, self._names(), [0, 1])

    def _names(self) -> list[str]:
        return [coefficient["name"] for coefficient in self.details["coefficients"]]

    def _by_coefficient(self, field: str) -> pd.Series[float]:
        return series([coefficient[field] for coefficient in self.details["coefficients"]], self._names())

    def _by_row(self, name: str) -> pd.Series[float]:
        labels = self._row_labels()
        if name not in self._rows:
            others = ", ".join(other for other in self._rows if other != "row") or "nothing"
            raise InputError(f"This fit has no '{name}' values. Its `row_values` hold {others}.", "not_applicable")
        return series(self._rows[name], labels)


class IndexResult(Result):
    """The result of `sls`. The coefficient that is fixed at 1 is not among `params`."""

    @property
    def marginal_effects(self) -> pd.DataFrame:
        """The average effect of each variable on the mean outcome, with its standard error, p-value and interval."""
        effects = self.details["marginal_effects"]
        rows = [[effect[field] for field in _ESTIMATE_FIELDS] for effect in effects]
        return frame(rows, [effect["name"] for effect in effects], _ESTIMATE_FIELDS)

    def predict(self, exog: Data | None = None) -> pd.Series[float]:
        """The mean outcome for each row of new data, and NaN where a value is missing.

        Args:
            exog: The new data. Without them, this gives `fittedvalues`, each of which leaves its own row out.
        """
        if exog is None:
            return self.fittedvalues

        source = Source(exog)
        with borrow() as worker:
            columns = columns_for(worker, self._kept_job().statement, source)
            request = {**columns.fields, "type": "predict"}
            try:
                answer = worker.ask({**request, "handle": self._handle or ""}, columns.buffers)
            except WorkerError as error:
                if error.code != "unknown_fit":
                    raise
                self._handle = self._repeat(worker).header["handle"]
                answer = worker.ask({**request, "handle": self._handle}, columns.buffers)

        for warning in _warnings_of(answer.header, FitWarning):
            warn(warning)
        predictions = answer.buffers[answer.header["predictions"]]
        return series(predictions, range(len(predictions)) if source.index is None else source.index)


class WeakIvResult(BaseResult):
    """The result of `weakiv`. It has tests and confidence sets, and no estimates."""

    @property
    def pvalues(self) -> pd.Series[float]:
        """Each test's p-value of the hypothesis in `null`. Without `null` there are none."""
        return series([test["p_value"] for test in self.tests], [test["name"] for test in self.tests])

    def conf_sets(self, alpha: float | None = None) -> dict[str, list[tuple[float, float]]]:
        """For each test, the intervals of values that it does not reject. There may be none, or infinite ends.

        Args:
            alpha: One minus the level; that of the fit unless given. Another level repeats the fit.
        """
        sets = self._details_at(self._level_of(alpha))["confidence_sets"]
        return {found["name"]: [_ends(low, high) for low, high in found["set"]] for found in sets}


def _ends(low: float | None, high: float | None) -> tuple[float, float]:
    return (-math.inf if low is None else low, math.inf if high is None else high)


def _warnings_of(fields: Json, kind: type[FitWarning]) -> list[FitWarning]:
    return [kind(message, code) for message, code in zip(fields["warnings"], fields["warning_codes"], strict=True)]


def _agree(first: Json, second: Json) -> bool:
    """Whether two runs found the same, up to the rounding that another machine or device brings."""

    def figures(details: Json) -> list[float]:
        estimates = [coefficient["estimate"] for coefficient in details["coefficients"]]
        statistics = [test["statistic"] for test in details["tests"]]
        return [figure for figure in estimates + statistics if figure is not None]

    before = figures(first)
    after = figures(second)
    return len(before) == len(after) and np.allclose(before, after, rtol=1e-4, atol=1e-8)
