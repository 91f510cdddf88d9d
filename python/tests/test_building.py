"""Building a wheel says plainly what it lacks. .ci/python builds and installs a whole one."""

import os
import subprocess
import sys
import zipfile

import pytest
from conftest import ROOT


def build(folder, bundle):
    """Builds with an empty PATH, and so without the SDK."""
    environment = {**os.environ, "PATH": str(folder), "GPUESTIM_BUNDLE": bundle}
    arguments = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    return subprocess.run(arguments, cwd=ROOT / "python", env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(("bundle", "words"), [("", "needs the .NET 10 SDK"), ("nowhere", "holds no gpuestim")])
def test_a_missing_sdk_or_engine_is_named(tmp_path, bundle, words):
    done = build(tmp_path, bundle)
    assert done.returncode != 0
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_a_wheel_takes_an_existing_engine_without_the_sdk(tmp_path):
    engine = tmp_path / "engine"
    engine.mkdir()
    for name in ("gpuestim", "gpuestim.exe", "gpuestim.pdb"):
        (engine / name).touch(mode=0o755)
    assert build(tmp_path, str(engine)).returncode == 0

    (path,) = tmp_path.glob("*.whl")
    assert not path.name.endswith("any.whl")
    with zipfile.ZipFile(path) as wheel:
        assert {"gpuestim/engine/gpuestim", "gpuestim/py.typed", "gpuestim/LICENSE"} <= set(wheel.namelist())
        assert "gpuestim/engine/gpuestim.pdb" not in wheel.namelist()


def test_a_wheel_without_an_engine_is_for_any_platform(tmp_path):
    assert build(tmp_path, "none").returncode == 0
    assert len(list(tmp_path.glob("gpuestim-*-py3-none-any.whl"))) == 1
