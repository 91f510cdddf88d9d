import json
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from gpuestim._pool import executable

ROOT = Path(__file__).parent.parent.parent
EXAMPLES = ROOT / "examples"
WEAK = "y ~ c | x ~ z1 + z2 + z3"


def example(name):
    # pandas's quick parser may miss the last digit.
    return pd.read_csv(EXAMPLES / f"{name}.csv", float_precision="round_trip")


def command(*arguments):
    done = subprocess.run([executable(), *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode in (0, 3), done.stderr
    return done.stdout


def command_json(method, file, *arguments):
    path = file if isinstance(file, Path) else EXAMPLES / f"{file}.csv"
    return json.loads(command(method, path, *arguments, "--json"))


def numbers_of(details):
    """All that does not depend on the clock, or on how options are spelled."""
    return {field: value for field, value in details.items() if field not in ("seconds", "warnings", "notes")}


@pytest.fixture
def weak():
    return example("weak")


@pytest.fixture
def engel():
    return example("engel")
