"""What a result offers."""

import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from conftest import EXAMPLES, WEAK, command, command_json, example

import gpuestim

plt.switch_backend("agg")


def reloaded(fit):
    """The result as another session would have it."""
    gpuestim.shutdown()
    return pickle.loads(pickle.dumps(fit))


def test_the_attributes_are_those_of_least_squares(engel):
    engel.index += 1000
    engel.loc[1003, "income"] = np.nan
    fit = gpuestim.iv("foodexp ~ 1 | income ~ income2", engel.assign(income2=engel["income"]), method="ols")

    used = engel.dropna()
    x = np.column_stack([used["income"], np.ones(len(used))])
    slopes = np.linalg.lstsq(x, used["foodexp"], rcond=None)[0]
    residuals = used["foodexp"] - x @ slopes
    bread = np.linalg.inv(x.T @ x)
    covariance = bread @ (x.T * residuals.to_numpy() ** 2) @ x @ bread * 234 / 232

    assert (fit.nobs, fit.df_resid, fit.use_t) == (234, 232, True)
    np.testing.assert_allclose(fit.params[["income", "(Intercept)"]], slopes)
    np.testing.assert_allclose(fit.cov_params(), covariance)
    np.testing.assert_allclose(fit.tvalues, slopes / np.sqrt(np.diag(covariance)))
    pd.testing.assert_series_equal(fit.resid, residuals, check_names=False)
    pd.testing.assert_series_equal(fit.fittedvalues + fit.resid, used["foodexp"], check_names=False)


def test_least_squares_reads_as_in_statsmodels():
    data = example("uneven")
    ours = gpuestim.iv("y ~ z | x ~ I(x^3)", data, method="ols", cluster="firm")
    theirs = smf.ols("y ~ z + x", data).fit(cov_type="cluster", cov_kwds={"groups": data["firm"]}, use_t=True)

    names = ["x", "z"]
    for attribute in ("params", "bse", "tvalues", "pvalues"):
        pd.testing.assert_series_equal(getattr(ours, attribute)[names], getattr(theirs, attribute)[names], atol=0)
    pd.testing.assert_frame_equal(ours.conf_int(alpha=0.1).loc[names], theirs.conf_int(alpha=0.1).loc[names])
    pd.testing.assert_frame_equal(ours.cov_params().loc[names, names], theirs.cov_params().loc[names, names])
    pd.testing.assert_series_equal(ours.resid, theirs.resid)
    assert ours.nobs == theirs.nobs


def test_the_summary_and_the_rows_are_the_commands(weak, tmp_path):
    fit = gpuestim.sel(WEAK, weak)
    printed = command("sel", EXAMPLES / "weak.csv", WEAK, "--save-rows", tmp_path / "rows.csv")
    assert str(fit.summary()).split("\nDevice")[0] == printed.split("\nDevice")[0]
    np.testing.assert_allclose(fit.row_values, pd.read_csv(tmp_path / "rows.csv").drop(columns="row"))


@pytest.mark.parametrize(
    ("method", "formula", "options"),
    [
        ("sel", WEAK, {}),
        ("smd", "y ~ x | z1 + z2", {}),
        ("sel", "y ~ x | z1 + z2", {"ci": "profile"}),
        ("smd", "y ~ x | z1 + z2", {"bootstrap": 49}),
        ("sls", "y ~ x + c", {}),
    ],
)
def test_intervals_at_another_level_are_those_of_a_fit_at_that_level(weak, method, formula, options):
    function = getattr(gpuestim, method)
    expected = [
        [row["ci_low"], row["ci_high"]] for row in function(formula, weak, level=0.8, **options).details["coefficients"]
    ]
    fit = pickle.loads(pickle.dumps(function(formula, weak, **options)))
    weak["y"] = 0.0
    np.testing.assert_allclose(fit.conf_int(alpha=0.2), expected, rtol=1e-12)


def test_weakiv_has_sets_at_any_level(weak):
    fit = gpuestim.weakiv(WEAK, weak, null={"x": 1})
    expected = command_json("weakiv", "weak", WEAK, "--null", "x=1", "--level", "0.9")
    first = expected["confidence_sets"][0]
    assert reloaded(fit).conf_sets(0.1)[first["name"]] == [tuple(piece) for piece in first["set"]]
    assert fit.pvalues.to_dict() == {test["name"]: test["p_value"] for test in expected["tests"]}
    assert any(np.isinf(pieces).any() for pieces in fit.conf_sets(0.001).values())


def test_predictions_are_the_commands_also_after_pickling(tmp_path):
    data = example("single_index")
    new = data[["x1", "x2"]][:5].copy()
    new.loc[1, "x1"] = np.nan
    new.loc[2, "x1"] = 100
    new.to_csv(tmp_path / "new.csv", index=False)
    expected = command_json("sls", "single_index", "y ~ x1 + x2", "--predict", tmp_path / "new.csv")

    fit = gpuestim.sls("y ~ x1 + x2", data)
    with pytest.warns(gpuestim.FitWarning, match="prediction_out_of_range"):
        np.testing.assert_array_equal(fit.predict(new), np.array(expected["predictions"], dtype=float))
    pd.testing.assert_series_equal(fit.predict(new), reloaded(fit).predict(new))
    assert fit.marginal_effects.loc["x2", "estimate"] == expected["marginal_effects"][1]["estimate"]
    with pytest.raises(gpuestim.InputError, match="no column 'x2'"):
        fit.predict({"x1": [0.0]})


@pytest.mark.parametrize(
    ("method", "formula"),
    [("sel", WEAK), ("local", WEAK), ("smd", WEAK), ("iv", WEAK), ("weakiv", WEAK), ("sls", "y ~ x + c")],
)
def test_every_method_has_a_figure(weak, method, formula):
    figure = getattr(gpuestim, method)(formula, weak).plot()
    assert all(axes.lines and axes.get_title() for axes in figure.axes)
    plt.close(figure)


def test_users_names_stay_text(engel):
    name = r"<img src=x> $\bad$ &"
    fit = gpuestim.sel(f"foodexp ~ `{name}`", engel.rename(columns={"income": name}))
    assert "<img" not in fit._repr_html_()
    assert r"&lt;img src=x&gt; $\bad$ &amp;" in fit._repr_html_()
    assert r"$\bad$" not in fit.summary().as_latex()
    figure = fit.plot()
    figure.savefig(io.BytesIO(), format="svg")
    plt.close(figure)


def test_a_table_is_the_commands(weak, tmp_path):
    fits = {"SEL": gpuestim.sel(WEAK, weak), "2SLS": gpuestim.iv(WEAK, weak)}
    for name, fit in fits.items():
        (tmp_path / name).write_text(fit.to_json(), encoding="utf-8")
    flags = ["--names", "SEL,2SLS", "--keep", "x", "--label", "x=Price, in logs", "--digits", 2]
    expected = command("table", tmp_path / "SEL", tmp_path / "2SLS", *flags)
    assert gpuestim.table(fits, keep="x", labels={"x": "Price, in logs"}, digits=2) == expected
    assert "A, B" in gpuestim.table({"A, B": fits["SEL"]}, format="md")
    with pytest.raises(gpuestim.InputError, match="`keep` names 'xx'"):
        gpuestim.table(fits["SEL"], keep="xx")


def test_a_result_without_its_data_keeps_its_estimates(weak):
    fit = gpuestim.sel(WEAK, weak)
    whole = len(pickle.dumps(fit))
    intervals = fit.conf_int(0.1)
    fit.remove_data()
    assert len(pickle.dumps(fit)) < whole / 2
    pd.testing.assert_frame_equal(fit.conf_int(0.1), intervals)
    with pytest.raises(gpuestim.InputError, match="remove_data"):
        fit.plot()


def test_errors_and_warnings_can_be_pickled():
    error = pickle.loads(pickle.dumps(gpuestim.InputError("No.", "invalid_value")))
    assert (type(error), error.message, error.code) == (gpuestim.InputError, "No.", "invalid_value")
