"""The estimators. Do not edit: tools/generate_methods.py writes this from the engine's options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal

from ._columns import Data
from ._fitting import fit
from ._moments import MomentFunction
from ._results import IndexResult, Result, WeakIvResult


def sel(
    formula: str | MomentFunction | None = None,
    data: Data | None = None,
    *,
    controls: str | None = None,
    absorb: str | Sequence[str] | None = None,
    moment: str | Sequence[str] | None = None,
    given: str | Sequence[str] | None = None,
    trim: float | None = None,
    spec_test: bool | None = None,
    spec_region: str | None = None,
    scale: Literal["rank", "sd", "none"] | None = None,
    exact: str | Sequence[str] | None = None,
    weights: str | None = None,
    bends: bool | None = None,
    weight_bandwidth: float | Sequence[float] | Literal["auto"] | None = None,
    variance_given: str | Sequence[str] | None = None,
    anchors: float | Literal["auto", "all"] | None = None,
    at: Mapping[str, float] | None = None,
    se: Literal["robust", "information", "hessian", "misspecified", "sandwich", "bootstrap"] | None = None,
    cluster: str | Sequence[str] | None = None,
    test: str | Sequence[str] | None = None,
    ci: Literal["wald", "profile", "bootstrap"] | None = None,
    bootstrap: int | None = None,
    kernel: Literal["gaussian", "epanechnikov", "biweight", "triangular", "laplace", "logistic", "student"]
    | None = None,
    bandwidth: float | Sequence[float] | Literal["auto", "cv"] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    level: float | None = None,
    where: str | None = None,
    freq: str | None = None,
    time: str | None = None,
    panel: str | None = None,
    hac: int | None = None,
    device: str | None = None,
    threads: int | None = None,
    precision: Literal["double", "single"] | None = None,
    sums: Literal["auto", "dense"] | None = None,
    seed: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    jacobian: MomentFunction | None = None,
    smooth: bool | None = None,
    progress: bool | None = None,
) -> Result:
    """Smoothed empirical likelihood.

    An option that is None has its default.

    Args:
        formula: A formula, "outcome ~ regressors | conditioning variables" or "outcome ~ controls | effects | x ~
            instruments". Or a function of theta and the data that gives n moments or an n x q array of them, with
            `start` and `given`. Leave it out beside `moment`.
        data: A pandas or polars data frame, an Arrow table, or a dict of arrays.
        controls: Exogenous controls, as in "c1 + c2". They enter linearly and are not smoothed over.
        absorb: Fixed effects to absorb; a^b absorbs the pairs.
        moment: A moment in columns and parameters, in place of a formula. Give several for more.
        given: The conditioning variables of the moments.
        trim: Leave out rows whose density estimate is below h^`trim`.
        spec_test: Test whether the model itself is rejected.
        spec_region: Limit that test to the rows that meet this condition.
        scale: How conditioning variables are transformed before distances are taken.
        exact: Columns on which rows must match to have any weight.
        weights: Sampling or precision weights. A row of weight zero is left out.
        bends: In a model with controls, guard against curvature in them; on unless given.
        weight_bandwidth: The bandwidth of the local variance, and of the kernel F statistic.
        variance_given: In a model with controls, what the error's variance depends on; the instruments unless given.
        anchors: How many rows get a neighbourhood; auto with controls, otherwise all.
        at: Give the criterion at these values, with no search and no variance. As in {"a": 1, "b": 2}.
        se: The kind of standard errors. Each method takes some of these.
        cluster: Cluster the standard errors, one way or several.
        test: Test these restrictions jointly. Give several for more tests.
        ci: The kind of intervals.
        bootstrap: The number of bootstrap draws.
        kernel: The kernel.
        bandwidth: One value for all conditioning variables, or one each.
        start: Starting values. With `moment` or `index`, this names the parameters. As in {"a": 1, "b": 2}.
        bounds: Limits for parameters. Either end may be left out. As in {"a": [0, 1]}.
        level: The confidence level.
        where: Use only the rows that meet this condition.
        freq: Count each row as if repeated so many times.
        time: The periods, for `hac` and lags. It may be an expression such as 4*year+quarter.
        panel: The units of a panel, within which lags are taken.
        hac: Newey-West standard errors, or Driscoll-Kraay where rows share a period. Needs `time`.
        device: Where the pair sums run; cuda:0,1 or cuda:all for several cards. As text: auto|cpu|cuda[:N]|opencl[:N].
        threads: CPU threads; all unless given.
        precision: The arithmetic of the pair terms.
        sums: dense gives every pair a weight, with no shortcut.
        seed: Fixes the random draws; 1 unless given.
        checkpoint: Keep progress in this file, and resume from it if it exists.
        jacobian: The derivatives of a moment function in every row: n x q x p, or n x p for one moment.
        smooth: False for a moment function that jumps, which only smd() takes.
        progress: Show a long fit's progress. Unless given, only in a terminal or a notebook.

    Raises:
        InputError: The data, the model or an option cannot be used.
        DeviceError: The device is missing or failed.
    """
    return fit(Result, "sel", locals())


def local(
    formula: str | MomentFunction | None = None,
    data: Data | None = None,
    *,
    controls: str | None = None,
    absorb: str | Sequence[str] | None = None,
    moment: str | Sequence[str] | None = None,
    given: str | Sequence[str] | None = None,
    gamma: float | Literal["el", "hellinger", "et", "cue"] | None = None,
    form: Literal["md", "gel", "gmm"] | None = None,
    centered: bool | None = None,
    trim: float | None = None,
    spec_test: bool | None = None,
    spec_region: str | None = None,
    scale: Literal["rank", "sd", "none"] | None = None,
    exact: str | Sequence[str] | None = None,
    weights: str | None = None,
    bends: bool | None = None,
    weight_bandwidth: float | Sequence[float] | Literal["auto"] | None = None,
    variance_given: str | Sequence[str] | None = None,
    anchors: float | Literal["auto", "all"] | None = None,
    at: Mapping[str, float] | None = None,
    se: Literal["robust", "information", "hessian", "misspecified", "sandwich", "bootstrap"] | None = None,
    cluster: str | Sequence[str] | None = None,
    test: str | Sequence[str] | None = None,
    ci: Literal["wald", "profile", "bootstrap"] | None = None,
    bootstrap: int | None = None,
    kernel: Literal["gaussian", "epanechnikov", "biweight", "triangular", "laplace", "logistic", "student"]
    | None = None,
    bandwidth: float | Sequence[float] | Literal["auto", "cv"] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    level: float | None = None,
    where: str | None = None,
    freq: str | None = None,
    time: str | None = None,
    panel: str | None = None,
    hac: int | None = None,
    device: str | None = None,
    threads: int | None = None,
    precision: Literal["double", "single"] | None = None,
    sums: Literal["auto", "dense"] | None = None,
    seed: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    jacobian: MomentFunction | None = None,
    smooth: bool | None = None,
    progress: bool | None = None,
) -> Result:
    """The local Cressie-Read family, and local GMM.

    An option that is None has its default.

    Args:
        formula: A formula, "outcome ~ regressors | conditioning variables" or "outcome ~ controls | effects | x ~
            instruments". Or a function of theta and the data that gives n moments or an n x q array of them, with
            `start` and `given`. Leave it out beside `moment`.
        data: A pandas or polars data frame, an Arrow table, or a dict of arrays.
        controls: Exogenous controls, as in "c1 + c2". They enter linearly and are not smoothed over.
        absorb: Fixed effects to absorb; a^b absorbs the pairs.
        moment: A moment in columns and parameters, in place of a formula. Give several for more.
        given: The conditioning variables of the moments.
        gamma: The Cressie-Read parameter; the names are -1, -0.5, 0 and 1. 0 unless given.
        form: The criterion.
        centered: With `form="gmm"`, centre the local variance.
        trim: Leave out rows whose density estimate is below h^`trim`.
        spec_test: Test whether the model itself is rejected.
        spec_region: Limit that test to the rows that meet this condition.
        scale: How conditioning variables are transformed before distances are taken.
        exact: Columns on which rows must match to have any weight.
        weights: Sampling or precision weights. A row of weight zero is left out.
        bends: In a model with controls, guard against curvature in them; on unless given.
        weight_bandwidth: The bandwidth of the local variance, and of the kernel F statistic.
        variance_given: In a model with controls, what the error's variance depends on; the instruments unless given.
        anchors: How many rows get a neighbourhood; auto with controls, otherwise all.
        at: Give the criterion at these values, with no search and no variance. As in {"a": 1, "b": 2}.
        se: The kind of standard errors. Each method takes some of these.
        cluster: Cluster the standard errors, one way or several.
        test: Test these restrictions jointly. Give several for more tests.
        ci: The kind of intervals.
        bootstrap: The number of bootstrap draws.
        kernel: The kernel.
        bandwidth: One value for all conditioning variables, or one each.
        start: Starting values. With `moment` or `index`, this names the parameters. As in {"a": 1, "b": 2}.
        bounds: Limits for parameters. Either end may be left out. As in {"a": [0, 1]}.
        level: The confidence level.
        where: Use only the rows that meet this condition.
        freq: Count each row as if repeated so many times.
        time: The periods, for `hac` and lags. It may be an expression such as 4*year+quarter.
        panel: The units of a panel, within which lags are taken.
        hac: Newey-West standard errors, or Driscoll-Kraay where rows share a period. Needs `time`.
        device: Where the pair sums run; cuda:0,1 or cuda:all for several cards. As text: auto|cpu|cuda[:N]|opencl[:N].
        threads: CPU threads; all unless given.
        precision: The arithmetic of the pair terms.
        sums: dense gives every pair a weight, with no shortcut.
        seed: Fixes the random draws; 1 unless given.
        checkpoint: Keep progress in this file, and resume from it if it exists.
        jacobian: The derivatives of a moment function in every row: n x q x p, or n x p for one moment.
        smooth: False for a moment function that jumps, which only smd() takes.
        progress: Show a long fit's progress. Unless given, only in a terminal or a notebook.

    Raises:
        InputError: The data, the model or an option cannot be used.
        DeviceError: The device is missing or failed.
    """
    return fit(Result, "local", locals())


def smd(
    formula: str | MomentFunction | None = None,
    data: Data | None = None,
    *,
    controls: str | None = None,
    absorb: str | Sequence[str] | None = None,
    moment: str | Sequence[str] | None = None,
    given: str | Sequence[str] | None = None,
    efficient: bool | None = None,
    weight_bandwidth: float | Sequence[float] | Literal["auto"] | None = None,
    quantile: float | None = None,
    path: str | Sequence[float] | None = None,
    impose_null: bool | None = None,
    scale: Literal["rank", "sd", "none"] | None = None,
    exact: str | Sequence[str] | None = None,
    weights: str | None = None,
    bends: bool | None = None,
    variance_given: str | Sequence[str] | None = None,
    anchors: float | Literal["auto", "all"] | None = None,
    at: Mapping[str, float] | None = None,
    se: Literal["robust", "information", "hessian", "misspecified", "sandwich", "bootstrap"] | None = None,
    cluster: str | Sequence[str] | None = None,
    test: str | Sequence[str] | None = None,
    ci: Literal["wald", "profile", "bootstrap"] | None = None,
    bootstrap: int | None = None,
    kernel: Literal["gaussian", "epanechnikov", "biweight", "triangular", "laplace", "logistic", "student"]
    | None = None,
    bandwidth: float | Sequence[float] | Literal["auto", "cv"] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    level: float | None = None,
    where: str | None = None,
    freq: str | None = None,
    time: str | None = None,
    panel: str | None = None,
    hac: int | None = None,
    device: str | None = None,
    threads: int | None = None,
    precision: Literal["double", "single"] | None = None,
    sums: Literal["auto", "dense"] | None = None,
    seed: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    jacobian: MomentFunction | None = None,
    smooth: bool | None = None,
    progress: bool | None = None,
) -> Result:
    """Smooth minimum distance, for means and quantiles.

    An option that is None has its default.

    Args:
        formula: A formula, "outcome ~ regressors | conditioning variables" or "outcome ~ controls | effects | x ~
            instruments". Or a function of theta and the data that gives n moments or an n x q array of them, with
            `start` and `given`. Leave it out beside `moment`.
        data: A pandas or polars data frame, an Arrow table, or a dict of arrays.
        controls: Exogenous controls, as in "c1 + c2". They enter linearly and are not smoothed over.
        absorb: Fixed effects to absorb; a^b absorbs the pairs.
        moment: A moment in columns and parameters, in place of a formula. Give several for more.
        given: The conditioning variables of the moments.
        efficient: Fit again with moments standardised by their local variance.
        weight_bandwidth: The bandwidth of that local variance, and of the kernel F statistic.
        quantile: Estimate this conditional quantile.
        path: Also estimate at each of these bandwidths. As text: LOW:HIGH[:COUNT]|H,H....
        impose_null: Draw a test's bootstrap from the restricted fit; on for `efficient` on ranks.
        scale: How conditioning variables are transformed before distances are taken.
        exact: Columns on which rows must match to have any weight.
        weights: Sampling or precision weights. A row of weight zero is left out.
        bends: In a model with controls, guard against curvature in them; on unless given.
        variance_given: In a model with controls, what the error's variance depends on; the instruments unless given.
        anchors: How many rows get a neighbourhood; auto with controls, otherwise all.
        at: Give the criterion at these values, with no search and no variance. As in {"a": 1, "b": 2}.
        se: The kind of standard errors. Each method takes some of these.
        cluster: Cluster the standard errors, one way or several.
        test: Test these restrictions jointly. Give several for more tests.
        ci: The kind of intervals.
        bootstrap: The number of bootstrap draws.
        kernel: The kernel.
        bandwidth: One value for all conditioning variables, or one each.
        start: Starting values. With `moment` or `index`, this names the parameters. As in {"a": 1, "b": 2}.
        bounds: Limits for parameters. Either end may be left out. As in {"a": [0, 1]}.
        level: The confidence level.
        where: Use only the rows that meet this condition.
        freq: Count each row as if repeated so many times.
        time: The periods, for `hac` and lags. It may be an expression such as 4*year+quarter.
        panel: The units of a panel, within which lags are taken.
        hac: Newey-West standard errors, or Driscoll-Kraay where rows share a period. Needs `time`.
        device: Where the pair sums run; cuda:0,1 or cuda:all for several cards. As text: auto|cpu|cuda[:N]|opencl[:N].
        threads: CPU threads; all unless given.
        precision: The arithmetic of the pair terms.
        sums: dense gives every pair a weight, with no shortcut.
        seed: Fixes the random draws; 1 unless given.
        checkpoint: Keep progress in this file, and resume from it if it exists.
        jacobian: The derivatives of a moment function in every row: n x q x p, or n x p for one moment.
        smooth: False for a moment function that jumps, which only smd() takes.
        progress: Show a long fit's progress. Unless given, only in a terminal or a notebook.

    Raises:
        InputError: The data, the model or an option cannot be used.
        DeviceError: The device is missing or failed.
    """
    return fit(Result, "smd", locals())


def sls(
    formula: str | None = None,
    data: Data | None = None,
    *,
    index: str | None = None,
    weights: str | None = None,
    trim_tails: float | None = None,
    at: Mapping[str, float] | None = None,
    se: Literal["robust", "information", "hessian", "misspecified", "sandwich", "bootstrap"] | None = None,
    cluster: str | Sequence[str] | None = None,
    test: str | Sequence[str] | None = None,
    ci: Literal["wald", "profile", "bootstrap"] | None = None,
    bootstrap: int | None = None,
    kernel: Literal["gaussian", "epanechnikov", "biweight", "triangular", "laplace", "logistic", "student"]
    | None = None,
    bandwidth: float | Sequence[float] | Literal["auto", "cv"] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    level: float | None = None,
    where: str | None = None,
    freq: str | None = None,
    time: str | None = None,
    panel: str | None = None,
    hac: int | None = None,
    device: str | None = None,
    threads: int | None = None,
    precision: Literal["double", "single"] | None = None,
    sums: Literal["auto", "dense"] | None = None,
    seed: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: bool | None = None,
) -> IndexResult:
    """Single-index models by semiparametric least squares.

    An option that is None has its default.

    Args:
        formula: A formula such as "y ~ x1 + x2", or the outcome alone beside `index`.
        data: A pandas or polars data frame, an Arrow table, or a dict of arrays.
        index: A general index. The model argument is then the outcome alone.
        weights: Weighted SLS. A row of weight zero is left out. As text: COLUMN|optimal.
        trim_tails: Leave out rows in the `trim_tails` tails of any continuous regressor.
        at: Give the criterion at these values, with no search and no variance. As in {"a": 1, "b": 2}.
        se: The kind of standard errors. Each method takes some of these.
        cluster: Cluster the standard errors, one way or several.
        test: Test these restrictions jointly. Give several for more tests.
        ci: The kind of intervals.
        bootstrap: The number of bootstrap draws.
        kernel: The kernel.
        bandwidth: One value for all conditioning variables, or one each.
        start: Starting values. With `moment` or `index`, this names the parameters. As in {"a": 1, "b": 2}.
        bounds: Limits for parameters. Either end may be left out. As in {"a": [0, 1]}.
        level: The confidence level.
        where: Use only the rows that meet this condition.
        freq: Count each row as if repeated so many times.
        time: The periods, for `hac` and lags. It may be an expression such as 4*year+quarter.
        panel: The units of a panel, within which lags are taken.
        hac: Newey-West standard errors, or Driscoll-Kraay where rows share a period. Needs `time`.
        device: Where the pair sums run; cuda:0,1 or cuda:all for several cards. As text: auto|cpu|cuda[:N]|opencl[:N].
        threads: CPU threads; all unless given.
        precision: The arithmetic of the pair terms.
        sums: dense gives every pair a weight, with no shortcut.
        seed: Fixes the random draws; 1 unless given.
        checkpoint: Keep progress in this file, and resume from it if it exists.
        progress: Show a long fit's progress. Unless given, only in a terminal or a notebook.

    Raises:
        InputError: The data, the model or an option cannot be used.
        DeviceError: The device is missing or failed.
    """
    return fit(IndexResult, "sls", locals())


def weakiv(
    formula: str | MomentFunction | None = None,
    data: Data | None = None,
    *,
    controls: str | None = None,
    absorb: str | Sequence[str] | None = None,
    moment: str | Sequence[str] | None = None,
    given: str | Sequence[str] | None = None,
    parameter: str | None = None,
    null: Mapping[str, float] | None = None,
    neighbors: int | None = None,
    alternative: Literal["two-sided", "less", "greater"] | None = None,
    scale: Literal["rank", "sd", "none"] | None = None,
    cluster: str | Sequence[str] | None = None,
    weights: str | None = None,
    bends: bool | None = None,
    clr: Literal["restricted", "unrestricted"] | None = None,
    scan_nuisance: bool | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    level: float | None = None,
    where: str | None = None,
    freq: str | None = None,
    time: str | None = None,
    panel: str | None = None,
    hac: int | None = None,
    device: str | None = None,
    threads: int | None = None,
    precision: Literal["double", "single"] | None = None,
    sums: Literal["auto", "dense"] | None = None,
    seed: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    jacobian: MomentFunction | None = None,
    smooth: bool | None = None,
    progress: bool | None = None,
) -> WeakIvResult:
    """Tests and confidence sets that survive weak instruments.

    An option that is None has its default.

    Args:
        formula: A formula, "outcome ~ regressors | conditioning variables" or "outcome ~ controls | effects | x ~
            instruments". Or a function of theta and the data that gives n moments or an n x q array of them, with
            `start` and `given`. Leave it out beside `moment`.
        data: A pandas or polars data frame, an Arrow table, or a dict of arrays.
        controls: Exogenous controls, as in "c1 + c2". They enter linearly and are not smoothed over.
        absorb: Fixed effects to absorb; a^b absorbs the pairs.
        moment: A moment in columns and parameters, in place of a formula. Give several for more.
        given: The conditioning variables of the moments.
        parameter: The parameter of the confidence sets, where `null` does not name it.
        null: The hypothesis. Without it, only confidence sets are given. As in {"x": V}.
        neighbors: The number of nearest neighbours.
        alternative: Where the truth lies under the alternative.
        scale: How conditioning variables are transformed before distances are taken.
        cluster: Allow for clusters. With several columns, only the linear tests are given.
        weights: Sampling or precision weights. A row of weight zero is left out.
        bends: In a model with controls, guard against curvature in them; on unless given.
        clr: The residuals behind the CLR test; unrestricted ones reject too often.
        scan_nuisance: Treat other endogenous regressors as the paper does, which rejects too often.
        start: Starting values. With `moment` or `index`, this names the parameters. As in {"a": 1, "b": 2}.
        bounds: Limits for parameters. Either end may be left out. As in {"a": [0, 1]}.
        level: The confidence level.
        where: Use only the rows that meet this condition.
        freq: Count each row as if repeated so many times.
        time: The periods, for `hac` and lags. It may be an expression such as 4*year+quarter.
        panel: The units of a panel, within which lags are taken.
        hac: Newey-West standard errors, or Driscoll-Kraay where rows share a period. Needs `time`.
        device: Where the pair sums run; cuda:0,1 or cuda:all for several cards. As text: auto|cpu|cuda[:N]|opencl[:N].
        threads: CPU threads; all unless given.
        precision: The arithmetic of the pair terms.
        sums: dense gives every pair a weight, with no shortcut.
        seed: Fixes the random draws; 1 unless given.
        checkpoint: Keep progress in this file, and resume from it if it exists.
        jacobian: The derivatives of a moment function in every row: n x q x p, or n x p for one moment.
        smooth: False for a moment function that jumps, which only smd() takes.
        progress: Show a long fit's progress. Unless given, only in a terminal or a notebook.

    Raises:
        InputError: The data, the model or an option cannot be used.
        DeviceError: The device is missing or failed.
    """
    return fit(WeakIvResult, "weakiv", locals())


def iv(
    formula: str | MomentFunction | None = None,
    data: Data | None = None,
    *,
    controls: str | None = None,
    absorb: str | Sequence[str] | None = None,
    moment: str | Sequence[str] | None = None,
    given: str | Sequence[str] | None = None,
    method: Literal["ols", "tsls", "knn", "kernel", "dl"] | None = None,
    neighbors: int | None = None,
    scale: Literal["rank", "sd", "none"] | None = None,
    exact: str | Sequence[str] | None = None,
    weights: str | None = None,
    bends: bool | None = None,
    weight_bandwidth: float | Sequence[float] | Literal["auto"] | None = None,
    variance_given: str | Sequence[str] | None = None,
    anchors: float | Literal["auto", "all"] | None = None,
    at: Mapping[str, float] | None = None,
    se: Literal["robust", "information", "hessian", "misspecified", "sandwich", "bootstrap"] | None = None,
    cluster: str | Sequence[str] | None = None,
    test: str | Sequence[str] | None = None,
    ci: Literal["wald", "profile", "bootstrap"] | None = None,
    bootstrap: int | None = None,
    kernel: Literal["gaussian", "epanechnikov", "biweight", "triangular", "laplace", "logistic", "student"]
    | None = None,
    bandwidth: float | Sequence[float] | Literal["auto", "cv"] | None = None,
    start: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float | None]] | None = None,
    level: float | None = None,
    where: str | None = None,
    freq: str | None = None,
    time: str | None = None,
    panel: str | None = None,
    hac: int | None = None,
    device: str | None = None,
    threads: int | None = None,
    precision: Literal["double", "single"] | None = None,
    sums: Literal["auto", "dense"] | None = None,
    seed: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    jacobian: MomentFunction | None = None,
    smooth: bool | None = None,
    progress: bool | None = None,
) -> Result:
    """OLS, 2SLS, optimal-instrument IV and Dominguez-Lobato.

    An option that is None has its default.

    Args:
        formula: A formula, "outcome ~ regressors | conditioning variables" or "outcome ~ controls | effects | x ~
            instruments". Or a function of theta and the data that gives n moments or an n x q array of them, with
            `start` and `given`. Leave it out beside `moment`.
        data: A pandas or polars data frame, an Arrow table, or a dict of arrays.
        controls: Exogenous controls, as in "c1 + c2". They enter linearly and are not smoothed over.
        absorb: Fixed effects to absorb; a^b absorbs the pairs.
        moment: A moment in columns and parameters, in place of a formula. Give several for more.
        given: The conditioning variables of the moments.
        method: The estimator; tsls unless given.
        neighbors: The number of nearest neighbours.
        scale: How conditioning variables are transformed before distances are taken.
        exact: Columns on which rows must match to have any weight.
        weights: Sampling or precision weights. A row of weight zero is left out.
        bends: In a model with controls, guard against curvature in them; on unless given.
        weight_bandwidth: The bandwidth of the local variance, and of the kernel F statistic.
        variance_given: In a model with controls, what the error's variance depends on; the instruments unless given.
        anchors: How many rows get a neighbourhood; auto with controls, otherwise all.
        at: Give the criterion at these values, with no search and no variance. As in {"a": 1, "b": 2}.
        se: The kind of standard errors. Each method takes some of these.
        cluster: Cluster the standard errors, one way or several.
        test: Test these restrictions jointly. Give several for more tests.
        ci: The kind of intervals.
        bootstrap: The number of bootstrap draws.
        kernel: The kernel.
        bandwidth: One value for all conditioning variables, or one each.
        start: Starting values. With `moment` or `index`, this names the parameters. As in {"a": 1, "b": 2}.
        bounds: Limits for parameters. Either end may be left out. As in {"a": [0, 1]}.
        level: The confidence level.
        where: Use only the rows that meet this condition.
        freq: Count each row as if repeated so many times.
        time: The periods, for `hac` and lags. It may be an expression such as 4*year+quarter.
        panel: The units of a panel, within which lags are taken.
        hac: Newey-West standard errors, or Driscoll-Kraay where rows share a period. Needs `time`.
        device: Where the pair sums run; cuda:0,1 or cuda:all for several cards. As text: auto|cpu|cuda[:N]|opencl[:N].
        threads: CPU threads; all unless given.
        precision: The arithmetic of the pair terms.
        sums: dense gives every pair a weight, with no shortcut.
        seed: Fixes the random draws; 1 unless given.
        checkpoint: Keep progress in this file, and resume from it if it exists.
        jacobian: The derivatives of a moment function in every row: n x q x p, or n x p for one moment.
        smooth: False for a moment function that jumps, which only smd() takes.
        progress: Show a long fit's progress. Unless given, only in a terminal or a notebook.

    Raises:
        InputError: The data, the model or an option cannot be used.
        DeviceError: The device is missing or failed.
    """
    return fit(Result, "iv", locals())
