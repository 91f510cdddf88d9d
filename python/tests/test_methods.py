"""Every method gives the command line's numbers, and every option is reachable."""

import ast
import inspect
import shlex
import warnings

import numpy as np
import pytest
from conftest import WEAK, command_json, example, numbers_of

import generate_methods
import gpuestim
from gpuestim._pool import ask

PLAIN = "y ~ x + c | z1 + z2 + z3 + c"
ENGEL = "foodexp ~ income"
INDEX = "y ~ x1 + x2 + x3"

# The method, the example, the formula, the options, and the same as flags.
CASES = [
    ("sel", "weak", WEAK, {}, ""),
    ("sel", "uneven", "y ~ x | z", dict(absorb=["firm", "year"], cluster=("firm", "year"), anchors=300),
     "--absorb firm,year --cluster firm,year --anchors 300"),
    ("sel", "weak", "y ~ x | z1 + z2", dict(controls="c", bends=False, weight_bandwidth=0.6, variance_given="z1"),
     "--controls c --bends off --weight-bandwidth 0.6 --variance-given z1"),
    ("sel", "engel", ENGEL, dict(trim=0.9, spec_test=True, spec_region="income < 2000", se="hessian", sums="dense"),
     "--trim 0.9 --spec-test --spec-region 'income < 2000' --se hessian --sums dense"),
    ("sel", "engel", ENGEL, dict(test=["income=0.5", "income=0.5,(Intercept)=90"], ci="profile", level=0.9),
     "--test income=0.5 --test 'income=0.5,(Intercept)=90' --ci profile --level 0.9"),
    ("sel", "engel", ENGEL, dict(at={"(Intercept)": 90, "income": 0.5}, precision="single", device="cpu", threads=1),
     "--at '(Intercept)=90,income=0.5' --precision single --device cpu --threads 1"),
    ("local", "engel", None, dict(moment="foodexp - a*income^b", given="income", start={"a": 1, "b": 1}, gamma="cue"),
     "--moment 'foodexp - a*income^b' --given income --start a=1,b=1 --gamma cue"),
    ("local", "weak", PLAIN, dict(form="gmm", centered=True, kernel="gaussian", bandwidth=np.array([1, 2, 3, 4])),
     "--form gmm --centered --kernel gaussian --bandwidth 1,2,3,4"),
    ("smd", "weak", PLAIN, dict(efficient=True, bootstrap=19, test="x=1", impose_null=False, seed=np.int64(4)),
     "--efficient --bootstrap 19 --test x=1 --impose-null off --seed 4"),
    ("smd", "engel", ENGEL, dict(quantile=0.25, scale="sd"), "--quantile 0.25 --scale sd"),
    ("smd", "engel", ENGEL, dict(path="0.1:1:3", bounds={"income": (0.6, np.inf)}, where="income > 500"),
     "--path 0.1:1:3 --bounds income=0.6: --where 'income > 500'"),
    ("smd", "uneven", "y ~ x | z", dict(exact="year", weights="firm"), "--exact year --weights firm"),
    ("sls", "single_index", INDEX, dict(weights="optimal", trim_tails=0.01), "--weights optimal --trim-tails 0.01"),
    ("sls", "single_index", "y", dict(index="x1 + b*x2", start={"b": 1}), "--index 'x1 + b*x2' --start b=1"),
    ("weakiv", "weak", PLAIN, dict(null={"x": 1}, neighbors=30, alternative="greater", clr="restricted"),
     "--null x=1 --neighbors 30 --alternative greater --clr restricted"),
    ("weakiv", "weak", PLAIN, dict(parameter="x", scan_nuisance=True), "--parameter x --scan-nuisance"),
    ("iv", "uneven", "y ~ lag(y) + x | lag(y) + z", dict(time="year", panel="firm", hac=1),
     "--time year --panel firm --hac 1"),
    ("iv", "cragg", "y ~ x", dict(method="ols", freq="school"), "--method ols --freq school"),
]  # fmt: skip


@pytest.mark.parametrize(("method", "name", "formula", "options", "flags"), CASES)
def test_the_numbers_are_the_commands(method, name, formula, options, flags):
    fit = getattr(gpuestim, method)(formula, example(name), **options)
    model = [] if formula is None else [formula]
    assert numbers_of(fit.details) == numbers_of(command_json(method, name, *model, *shlex.split(flags)))


def test_the_cases_use_every_method_and_option():
    methods = ask({"type": "describe"}).header["methods"]
    declared = {option["name"] for method in methods for option in method["options"]}
    assert {case[0] for case in CASES} == {method["name"] for method in methods}
    assert {name for case in CASES for name in case[3]} | {"checkpoint"} == declared


def test_each_option_of_each_method_reaches_the_engine(weak):
    for method in ask({"type": "describe"}).header["methods"]:
        function = getattr(gpuestim, method["name"])
        for option in method["options"]:
            assert option["name"] in inspect.signature(function).parameters
            with pytest.raises(gpuestim.InputError, match=f"`{option['name']}` cannot use that value"):
                function(WEAK, weak, **{option["name"]: [[1]]})


def test_the_signatures_and_docstrings_are_those_that_the_engine_declares():
    written = ast.dump(ast.parse(generate_methods.TARGET.read_text(encoding="utf-8")))
    is_current = written == ast.dump(ast.parse(generate_methods.source()))
    assert is_current, "Run python/tools/generate_methods.py."


def test_a_checkpoint_lies_in_the_callers_folder(engel, tmp_path, monkeypatch):
    gpuestim.iv(ENGEL, engel)
    monkeypatch.chdir(tmp_path)
    gpuestim.sel(ENGEL, engel, checkpoint="progress")
    assert (tmp_path / "progress").exists()
    assert any("Resumed" in note for note in gpuestim.sel(ENGEL, engel, checkpoint=tmp_path / "progress").notes)


def test_errors_have_codes_and_name_pythons_arguments(engel):
    with pytest.raises(ValueError, match="Did you mean 'income'") as caught:
        gpuestim.sel("foodexp ~ incme", engel)
    assert caught.value.code == "unknown_column"
    with pytest.raises(gpuestim.InputError, match=r"`level=0\.95`"):
        gpuestim.sel(ENGEL, engel, level=95)
    with pytest.raises(gpuestim.InputError, match=r"formula .* first"):
        gpuestim.sel(engel, ENGEL)
    with pytest.raises(gpuestim.InputError, match="name of a column"):
        gpuestim.sel(ENGEL, engel, weights=engel["income"])
    with pytest.raises(gpuestim.InputError, match="at most 2147483647"):
        gpuestim.sel(ENGEL, engel, seed=2**40)
    with pytest.raises(gpuestim.DeviceError):
        gpuestim.sel(ENGEL, engel, device="cuda:99")


def test_warnings_have_codes_and_point_at_the_callers_line(weak):
    with pytest.warns(gpuestim.FitWarning) as caught:
        fit = gpuestim.iv(WEAK, weak)
    assert [record.message.code for record in caught] == fit.details["warning_codes"] == ["weak_instruments"]
    assert caught[0].filename == __file__


def test_a_failed_fit_warns_and_has_no_intervals(engel):
    with pytest.warns(gpuestim.ConvergenceWarning):
        fit = gpuestim.smd(data=engel, moment="foodexp - a*b*income", given="income", start={"a": 1, "b": 1})
    assert not fit.converged
    assert fit.bse.isna().all()
    assert fit.conf_int(0.1).isna().all(axis=None)
    assert fit.cov_params().isna().all(axis=None)


def test_one_kind_of_warning_can_be_silenced_by_its_code(weak):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.filterwarnings("ignore", r".*\[weak_instruments\]")
        fit = gpuestim.iv(WEAK, weak)
    assert (caught, fit.details["warning_codes"]) == ([], ["weak_instruments"])


def test_the_first_device_is_the_cpu():
    assert gpuestim.devices()[0]["id"] == "cpu"
