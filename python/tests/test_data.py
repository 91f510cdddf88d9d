"""Each kind of table and of column means what it would in a file."""

import datetime
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import command_json, numbers_of

import gpuestim

ROWS = 240
FORMULA = "y ~ x + flag + word + count"
WHERE = 'day >= "2020-01-05" & at < "2020-01-09 16:00:00.5"'


def cells():
    """Plain lists, each with a missing value in a row of its own."""
    random = np.random.default_rng(1)
    start = datetime.datetime(2020, 1, 1)
    columns = {
        "y": random.normal(size=ROWS).tolist(),
        "x": random.normal(size=ROWS).tolist(),
        "flag": (random.random(ROWS) < 0.5).tolist(),
        "word": random.choice(["zoë", "b", "a, <c>"], ROWS).tolist(),
        "count": random.integers(0, 5, ROWS).tolist(),
        "id": [2**60 + k // 4 for k in range(ROWS)],
        "day": [start.date() + datetime.timedelta(days=k) for k in range(ROWS)],
        "at": [start + datetime.timedelta(hours=k) for k in range(ROWS)],
    }
    for row, values in enumerate(columns.values(), start=20):
        values[row] = None
    return columns


def masked(values):
    filler = next(value for value in values if value is not None)
    return np.ma.array([filler if value is None else value for value in values], mask=[v is None for v in values])


TABLES = {
    "lists": lambda: cells(),
    "masked arrays": lambda: {name: masked(values) for name, values in cells().items()},
    "arrow": lambda: pa.table(cells()),
    "arrow in chunks": lambda: pa.concat_tables([pa.table(cells())[:100], pa.table(cells())[100:]]),
    "arrow batch": lambda: pa.record_batch(cells()),
    "polars": lambda: pl.DataFrame(cells()),
    "dict of polars": lambda: pl.DataFrame(cells()).to_dict(),
    "pandas objects": lambda: pd.DataFrame(cells(), dtype=object),
    "pandas nullable": lambda: pd.DataFrame({name: pd.array(values) for name, values in cells().items()}),
    "pandas on arrow": lambda: pa.table(cells()).to_pandas(types_mapper=pd.ArrowDtype),
}


@pytest.fixture(scope="module")
def from_parquet(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "cells.parquet"
    pl.DataFrame(cells()).write_parquet(path)
    return command_json("iv", path, FORMULA, "--cluster", "id", "--where", WHERE)


@pytest.mark.parametrize("kind", TABLES)
def test_each_kind_of_table_gives_what_parquet_does(kind, from_parquet):
    fit = gpuestim.iv(FORMULA, TABLES[kind](), cluster="id", where=WHERE)
    assert numbers_of(fit.details) == numbers_of(from_parquet)
    assert (fit.details["dropped"], fit.details["clusters"]) == (8, 50)


LEVELS = ["unused", "small", "medium", "large"]
SIZES = [None, *["large", "small", "medium"] * 20]
CODES = [None if size is None else LEVELS.index(size) for size in SIZES]


@pytest.mark.parametrize(
    "size",
    [
        pd.Series(pd.Categorical(SIZES, categories=LEVELS)),
        pl.Series(SIZES, dtype=pl.Enum(LEVELS)),
        pa.DictionaryArray.from_arrays(pa.array(CODES, pa.int8()), LEVELS),
    ],
)
def test_a_factor_keeps_its_order(size):
    y = [0 if code is None else 10 * code + k % 2 for k, code in enumerate(CODES)]
    fit = gpuestim.iv("y ~ size", {"y": y, "size": size})
    assert fit.params.to_dict() == pytest.approx({"(Intercept)": 10.5, "size[medium]": 10, "size[large]": 20})
    assert fit.details["dropped"] == 1


@pytest.mark.parametrize(
    "ids",
    [
        np.array([2**64 - 1 - k // 2 for k in range(40)], dtype=np.uint64),
        [10**25 + k // 2 for k in range(40)],
        [Decimal(10**18 + k // 2) for k in range(40)],
        [1 + Decimal(k // 2) / 10**25 for k in range(40)],
        [pd.Timestamp(10**18 + k // 2) for k in range(40)],
        [f"firm {chr(0xDC80 + k // 2)}" for k in range(40)],
        np.arange(40).astype("datetime64[ns]").view("int64") // 2 + 10**18,
        (np.arange(40) // 2 + 10**18).astype("datetime64[ns]"),
        pl.Series([f"firm {k // 2}" for k in range(40)], dtype=pl.Categorical),
        pa.array([f"firm {k // 2}" for k in range(40)], pa.string_view()),
    ],
)
def test_identifiers_are_never_merged(ids):
    fit = gpuestim.iv("y ~ x", {"y": np.sin(np.arange(40)), "x": np.arange(40), "id": ids}, cluster="id")
    assert fit.details["clusters"] == 20


def test_identifiers_that_were_rounded_are_refused():
    data = {"y": np.sin(np.arange(40)), "x": np.arange(40), "id": 2.0**60 + 256 * np.arange(40)}
    with pytest.raises(gpuestim.InputError, match="rounded"):
        gpuestim.iv("y ~ x", data, cluster="id")


@pytest.mark.parametrize(
    "times",
    [
        pd.period_range("2000Q1", periods=40, freq="Q"),
        pd.period_range("2000-01", periods=40, freq="M"),
        pd.date_range("2000-01-01", periods=40, freq="MS"),
        pd.date_range("2000-01-01", periods=40, freq="D", tz="Europe/Paris"),
    ],
)
def test_an_index_of_times_orders_lags(times):
    y = np.random.default_rng(2).normal(size=40)
    shuffled = pd.DataFrame({"y": y}, index=times.rename("t")).sample(frac=1, random_state=1)
    fit = gpuestim.iv("y ~ lag(y)", shuffled, time="t")
    assert fit.params["lag(y)"] == pytest.approx(np.polyfit(y[:-1], y[1:], 1)[0])
    assert set(fit.resid.index) == set(times[1:])


@pytest.mark.parametrize("column", [list, pd.Series, pl.Series, pa.array, lambda spells: np.array(spells, "m8[s]")])
def test_durations_are_days(column):
    hours = [12, 24, 60, 96]
    spells = [datetime.timedelta(hours=count) for count in hours]
    fit = gpuestim.iv("spell ~ 1", {"spell": column([*spells, None])})
    assert fit.params["(Intercept)"] == pytest.approx(np.mean(hours) / 24)
    assert any("read as days" in note for note in fit.notes)


def test_columns_that_are_not_in_use_are_not_touched(engel):
    engel["lists"] = [[k] for k in range(len(engel))]
    before = engel.copy()
    assert gpuestim.iv("FoodExp ~ income", engel).nobs == 235
    pd.testing.assert_frame_equal(engel, before)


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ([[1], [2], [3]], "lists"),
        (np.ones((3, 2)), "shape"),
        (1.5, "shape"),
        ([1, 2], "one length"),
        (np.array([1j, 2, 3]), "complex"),
        (np.array([1, 2, 3], dtype="timedelta64[M]"), "durations"),
    ],
)
def test_a_column_that_cannot_be_used_is_named(x, words):
    with pytest.raises(gpuestim.InputError, match=f"Column 'x'.*{words}"):
        gpuestim.iv("y ~ x", {"y": [1.0, 2.0, 4.0], "x": x})


def test_tables_that_cannot_be_used(engel):
    cases = [
        (None, "no data"),
        ("engel.csv", "type str"),
        (pl.from_pandas(engel).lazy(), "collect"),
        (engel[:0], "rows"),
        (engel[["foodexp", "income", "income"]], "2 columns are named"),
        ({"other": [1]}, "no column"),
        ({"foodexp": engel["foodexp"], "income": engel["income"].sort_values()}, "different indexes"),
    ]
    for data, words in cases:
        with pytest.raises(gpuestim.InputError, match=words):
            gpuestim.iv("foodexp ~ income", data)


def test_numpy_is_the_only_dependency():
    script = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "polars", "pyarrow", "matplotlib"]))
import pickle, numpy as np, gpuestim
x = np.arange(50.0)
fit = pickle.loads(pickle.dumps(gpuestim.iv("y ~ x", {"y": 2 * x + np.sin(x), "x": x})))
assert abs(fit.params["x"] - 2) < 0.02 and list(fit.params.index) == ["(Intercept)", "x"]
low, high = fit.conf_int(0.1).loc["x"]
assert low < fit.params["x"] < high == fit.conf_int(0.1)[1]["x"]
assert np.isclose(fit.cov_params().loc["x", "x"], fit.bse["x"] ** 2)
assert np.allclose(np.asarray(fit.resid) + np.asarray(fit.fittedvalues), 2 * x + np.sin(x))
try:
    fit.plot()
except ImportError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install matplotlib" in done.stdout, done.stderr
