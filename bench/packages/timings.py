"""Times the Python package beside its own engine as a command. Usage: python bench/packages/timings.py [ROWS]

The jobs are a small warm fit, and a large panel against the command from Parquet. Each time is a median, with the two
sides taking turns. Processor time counts Python and its worker, and is measured on Linux only.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import gpuestim
from gpuestim import _pool

ENGEL = Path(__file__).parent.parent.parent / "examples" / "engel.csv"
CONTROLS = [f"c{k}" for k in range(1, 11)]
PANEL_MODEL = f"y ~ {' + '.join(CONTROLS)} | firm + year | x ~ z"


def processor_seconds() -> float:
    """Of this process, its finished children and its worker."""
    if sys.platform != "linux":
        return float("nan")
    import resource

    with _pool.borrow() as worker:
        # This is how clock_getcpuclockid names another process's clock.
        of_worker = time.clock_gettime((~worker.process.pid << 3) | 2)
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime + of_worker


def timed(action: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock, and of the processor."""
    processor_before = processor_seconds()
    began = time.perf_counter()
    action()
    elapsed = time.perf_counter() - began
    return elapsed, processor_seconds() - processor_before


def compare(job: str, fit: Callable[[], gpuestim.Result], arguments: list[str], repeats: int, target: float) -> None:
    def in_python() -> object:
        return fit().bse

    def as_command() -> object:
        return subprocess.run([_pool.executable(), *arguments, "--json"], capture_output=True, check=True)

    gpuestim.shutdown()
    began = time.perf_counter()
    in_python()
    first = time.perf_counter() - began

    turns = [(timed(in_python), timed(as_command)) for _ in range(repeats)]
    cells = [job, f"{first:.3g} s"]
    for clock in range(2):
        ours = statistics.median(package[clock] for package, _ in turns)
        theirs = statistics.median(command[clock] for _, command in turns)
        cells += [f"{ours:.3g} s", f"{theirs:.3g} s", f"{ours / theirs:.2f}"]
    print("|", " | ".join(cells), f"| ≤ {target} |", flush=True)


def panel(rows: int) -> pd.DataFrame:
    """Ten rows to a firm, 100 years, ten controls and one instrument."""
    random = np.random.default_rng(1)
    data = pd.DataFrame({name: random.normal(size=rows) for name in ["z", *CONTROLS]})
    shock = random.normal(size=rows)
    data["firm"] = random.integers(rows // 10, size=rows)
    data["year"] = random.integers(100, size=rows)
    data["x"] = data["z"] + data["c1"] + shock
    data["y"] = data["x"] + data["c2"] + 0.5 * shock + random.normal(size=rows)
    return data


def with_names_and_dates(data: pd.DataFrame) -> pd.DataFrame:
    firms = "firm " + data["firm"].astype(str)
    years = pd.to_datetime((1920 + data["year"]).astype(str), format="%Y")
    return data.assign(firm=firms, year=years)


def compare_on_panel(job: str, method: str, data: pd.DataFrame) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "panel.parquet")
        data.to_parquet(path)
        fit = partial(getattr(gpuestim, method), PANEL_MODEL, data, cluster="firm", progress=False)
        compare(job, fit, [method, path, PANEL_MODEL, "--cluster", "firm"], repeats=5, target=1)


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    warnings.simplefilter("ignore", gpuestim.GpuEstimWarning)
    print("| job | first call | package | command | ratio | package, CPU | command, CPU | ratio | target |")
    print("|---" * 9 + "|")

    small = "foodexp ~ income"
    fit = partial(gpuestim.sel, small, pd.read_csv(ENGEL))
    compare("sel, 235 rows", fit, ["sel", str(ENGEL), small], repeats=41, target=0.25)

    data = panel(rows)
    compare_on_panel(f"iv, {rows:,} rows", "iv", data)
    compare_on_panel(f"iv, {rows:,} rows, firms as text, years as dates", "iv", with_names_and_dates(data))
    compare_on_panel(f"sel, {rows:,} rows", "sel", data)


if __name__ == "__main__":
    main()
