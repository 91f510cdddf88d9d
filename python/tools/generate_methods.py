"""Writes src/gpuestim/_methods.py from the options that the engine declares. Run it when one changes:

GPUESTIM_EXECUTABLE=Cli/bin/Debug/net10.0/gpuestim PYTHONPATH=python/src python python/tools/generate_methods.py
"""

import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Any

from gpuestim._pool import ask

TARGET = Path(__file__).parent.parent / "src" / "gpuestim" / "_methods.py"
WIDTH = 120

TYPES = {
    "logical": "bool",
    "integer": "int",
    "number": "float",
    "numbers": "float | Sequence[float]",
    "text": "str",
    "names": "str | Sequence[str]",
    "texts": "str | Sequence[str]",
    "values": "Mapping[str, float]",
    "bounds": "Mapping[str, Sequence[float | None]]",
}
IRREGULAR_TYPES = {"path": "str | Sequence[float]", "checkpoint": "str | PathLike[str]"}
RESULTS = {"sls": "IndexResult", "weakiv": "WeakIvResult"}

HEADER = '''"""The estimators. Do not edit: tools/generate_methods.py writes this from the engine's options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal

from ._columns import Data
from ._fitting import fit
from ._moments import MomentFunction
from ._results import IndexResult, Result, WeakIvResult
'''

INDEX_MODEL = 'A formula such as "y ~ x1 + x2", or the outcome alone beside `index`.'
MOMENT_MODEL = (
    'A formula, "outcome ~ regressors | conditioning variables" or "outcome ~ controls | effects | x ~ instruments". '
    "Or a function of theta and the data that gives n moments or an n x q array of them, with `start` and `given`. "
    "Leave it out beside `moment`."
)
DATA = "A pandas or polars data frame, an Arrow table, or a dict of arrays."
JACOBIAN = "The derivatives of a moment function in every row: n x q x p, or n x p for one moment."
SMOOTH = "False for a moment function that jumps, which only smd() takes."
PROGRESS = "Show a long fit's progress. Unless given, only in a terminal or a notebook."


def source() -> str:
    """The module, before it is formatted."""
    methods = ask({"type": "describe"}).header["methods"]
    return HEADER + "".join(function(method) for method in methods)


def function(method: dict[str, Any]) -> str:
    """One estimator, with its signature and docstring."""
    takes_moments = any(option["name"] == "moment" for option in method["options"])
    model_type = "str | MomentFunction" if takes_moments else "str"
    positional = [("formula", model_type, MOMENT_MODEL if takes_moments else INDEX_MODEL), ("data", "Data", DATA)]

    keywords = [(option["name"], type_of(option), help_of(option)) for option in method["options"]]
    if takes_moments:
        keywords += [("jacobian", "MomentFunction", JACOBIAN), ("smooth", "bool", SMOOTH)]
    keywords.append(("progress", "bool", PROGRESS))

    result = RESULTS.get(method["name"], "Result")
    lines = [f"def {method['name']}("]
    lines += [f"    {name}: {hint} | None = None," for name, hint, _ in positional]
    lines.append("    *,")
    lines += [f"    {name}: {hint} | None = None," for name, hint, _ in keywords]
    lines += [f") -> {result}:", f'    """{method["summary"]}', ""]
    lines += ["    An option that is None has its default.", "", "    Args:"]
    for name, _, words in positional + keywords:
        lines += textwrap.wrap(f"{name}: {words}", WIDTH, initial_indent=" " * 8, subsequent_indent=" " * 12)
    lines += ["", "    Raises:", "        InputError: The data, the model or an option cannot be used."]
    lines += ["        DeviceError: The device is missing or failed.", '    """']
    lines.append(f'    return fit({result}, "{method["name"]}", locals())')
    return "\n\n" + "\n".join(lines) + "\n"


def type_of(option: dict[str, Any]) -> str:
    if option["name"] in IRREGULAR_TYPES:
        return IRREGULAR_TYPES[option["name"]]

    words = "Literal[" + ", ".join(f'"{choice}"' for choice in option["choices"]) + "]"
    if option["kind"] == "choice":
        return words
    if option["choices"] and option["kind"] != "text":
        return f"{TYPES[option['kind']]} | {words}"
    return TYPES[option["kind"]]


def help_of(option: dict[str, Any]) -> str:
    """The engine's help, with the usage where the type does not show it."""
    if option["kind"] in ("values", "bounds"):
        return f"{option['help']} As in {option['usage']}."
    is_special_text = option["kind"] == "text" and option["choices"]
    if is_special_text or option["name"] == "path":
        return f"{option['help']} As text: {option['usage']}."
    return str(option["help"])


if __name__ == "__main__":
    TARGET.write_text(source(), encoding="utf-8")
    subprocess.run([sys.executable, "-m", "ruff", "format", str(TARGET)], check=True)
