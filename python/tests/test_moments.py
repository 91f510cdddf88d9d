"""Models that are the user's own functions."""

import pickle

import numpy as np
import pytest
from conftest import example

import gpuestim

LINE = {"start": {"a": 50, "b": 0.5}, "given": "income"}


def line(theta, data):
    return data["foodexp"] - theta[0] - theta[1] * data["income"]


def mean_and_variance(theta, data):
    error = data["y"] - theta[0] - theta[1] * data["x1"]
    return np.column_stack([error, error**2 - np.exp(theta[2])])


def its_jacobian(theta, data):
    error = data["y"] - theta[0] - theta[1] * data["x1"]
    slopes = np.zeros((len(error), 2, 3))
    slopes[:, 0, 0] = -1
    slopes[:, 0, 1] = -data["x1"]
    slopes[:, 1, 0] = -2 * error
    slopes[:, 1, 1] = -2 * error * data["x1"]
    slopes[:, 1, 2] = -np.exp(theta[2])
    return slopes


@pytest.mark.parametrize("method", [gpuestim.sel, gpuestim.smd])
@pytest.mark.parametrize("jacobian", [None, its_jacobian])
def test_a_function_gives_what_the_same_expressions_do(method, jacobian):
    data = {name: column.to_numpy() for name, column in example("mean_variance").items()}
    options = {"start": {"a": 0, "b": 1, "v": 0}, "given": "x1", "where": "x2 > -0.8"}
    expected = method(data=data, moment=["y - a - b*x1", "(y - a - b*x1)^2 - exp(v)"], **options)
    fit = method(mean_and_variance, data, jacobian=jacobian, **options)
    assert fit.converged and fit.details["excluded"] > 0
    np.testing.assert_allclose(fit.params, expected.params, rtol=1e-5)
    np.testing.assert_allclose(fit.bse, expected.bse, rtol=1e-4)


def test_moments_that_jump(engel):
    fit = gpuestim.smd(lambda theta, data: (line(theta, data) <= 0) - 0.5, engel, smooth=False, **LINE)
    median = gpuestim.smd("foodexp ~ income", engel, quantile=0.5)
    assert fit.params["b"] == pytest.approx(median.params["income"], abs=0.5 * median.bse["income"])


def test_the_users_error_arrives_as_it_was_raised(engel):
    mistake = KeyError("mine")
    calls = []

    def failing(theta, data):
        calls.append(theta)
        if len(calls) > 3:
            raise mistake
        return line(theta, data)

    with pytest.raises(KeyError) as caught:
        gpuestim.smd(failing, engel, **LINE)
    assert caught.value is mistake
    assert caught.traceback[-1].name == "failing"
    assert gpuestim.smd(line, engel, **LINE).converged


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        (lambda theta, data: line(theta, data).mean(), {}, r"shape \(\)"),
        (lambda theta, data: [line(theta, data)] * 2, {}, r"shape \(2, 235\)"),
        (lambda theta, data: line(theta, data.sort_values("income")), {}, "another order"),
        (lambda theta, data: None, {}, "NoneType"),
        (lambda theta, data: line(theta, data) * np.nan, {}, "not_finite"),
        (line, {"jacobian": lambda theta, data: np.ones((1, 2))}, r"Give \(235, 1, 2\)"),
        (line, {"checkpoint": "progress"}, "checkpoint"),
        (line, {"controls": "income"}, "whole model"),
        (line, {"start": None}, "`start="),
        (line, {"given": None}, "`given"),
        (line, {"given": "incme"}, "Did you mean"),
    ],
)
def test_mistakes_are_explained(engel, function, options, words):
    with pytest.raises(gpuestim.InputError, match=words):
        gpuestim.smd(function, engel, **{**LINE, **options})


def test_a_function_may_itself_fit_a_model(engel):
    def shifted(theta, data):
        return line(theta, data) - gpuestim.iv("foodexp ~ 1", data).params["(Intercept)"]

    at = {"at": LINE["start"], "given": "income"}
    expected = gpuestim.smd(line, engel.assign(foodexp=engel["foodexp"] - engel["foodexp"].mean()), **at)
    assert gpuestim.smd(shifted, engel, **at).details["criterion"] == pytest.approx(expected.details["criterion"])


def test_a_pickled_result_does_without_its_function(engel):
    fit = gpuestim.smd(lambda theta, data: line(theta, data), engel, **LINE)
    loaded = pickle.loads(pickle.dumps(fit))
    assert loaded.conf_int(0.1).equals(fit.conf_int(0.1))
    with pytest.raises(gpuestim.InputError, match="pickled"):
        loaded.plot()


def test_a_fit_is_not_repeated_on_data_that_changed(engel):
    fit = gpuestim.smd(line, engel, **LINE)
    engel["foodexp"] *= 2
    with pytest.raises(gpuestim.InputError, match="changed"):
        fit.plot()
