"""The worker starts, is shared, is interrupted, dies and ends."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import EXAMPLES

import gpuestim
from gpuestim import _pool, _worker

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="These use signals and fork.")

ENGEL = "foodexp ~ income"
PRELUDE = f"""
import os, sys, warnings, numpy as np, gpuestim
from gpuestim import _pool
warnings.simplefilter("ignore")
table = np.genfromtxt({str(EXAMPLES / "engel.csv")!r}, delimiter=",", names=True)
data = {{name: table[name] for name in table.dtype.names}}
def slope(_=None):
    return gpuestim.iv({ENGEL!r}, data).details["coefficients"][1]["estimate"], _pool._idle[-1].process.pid
def endless():
    gpuestim.smd({ENGEL!r}, data, quantile=0.5, bootstrap=1_000_000, threads=1, progress=True)
"""


def start(script):
    """A session in a process group of its own, as under a terminal."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-u", "-c", PRELUDE + script], start_new_session=True, **pipes)


def await_progress(session):
    assert session.stderr.read(1) == b"\r"


def worker_id():
    with _pool.borrow() as worker:
        return worker.process.pid


def assert_ends(pid):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
        if state == "" or state.startswith("Z"):
            return
        time.sleep(0.05)
    pytest.fail("The worker lives on.")


def test_one_worker_serves_many_fits_and_errors(engel):
    first = worker_id()
    gpuestim.iv(ENGEL, engel)
    with pytest.raises(gpuestim.InputError):
        gpuestim.iv("foodexp ~", engel)
    assert worker_id() == first
    gpuestim.shutdown()
    assert_ends(first)


@pytest.mark.skipif(sys.platform != "linux", reason="This reads /proc.")
def test_the_worker_opens_no_socket(engel):
    gpuestim.shutdown()
    gpuestim.iv(ENGEL, engel)
    descriptors = Path(f"/proc/{worker_id()}/fd").iterdir()
    assert [path for path in descriptors if path.is_socket()] == []


def test_ctrl_c_cancels_the_fit_and_leaves_the_worker_usable():
    script = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
before = slope()
try:
    endless()
except KeyboardInterrupt:
    print(slope() == before)
"""
    with start(script) as session:
        await_progress(session)
        os.killpg(session.pid, signal.SIGINT)
        assert session.communicate(timeout=120)[0] == b"True\n"


@pytest.mark.filterwarnings("error::gpuestim.Notice")
def test_a_long_fit_says_so_while_it_runs(engel):
    first = worker_id()
    with pytest.raises(gpuestim.Notice, match=r"projected to take.*draws.*\[long_fit\]"):
        gpuestim.smd(ENGEL, engel, quantile=0.5, bootstrap=1_000_000, threads=1)
    assert worker_id() == first


def test_ctrl_c_within_a_frame_costs_only_the_worker(engel, monkeypatch):
    def interrupted(stream, header, buffers):
        stream.write(b"\x10\x00")
        raise KeyboardInterrupt

    first = worker_id()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_worker, "write_frame", interrupted)
        gpuestim.iv(ENGEL, engel)
    assert_ends(first)
    assert gpuestim.iv(ENGEL, engel).nobs == 235


def test_a_worker_that_dies_in_mid_fit_gives_an_error_and_is_replaced(engel):
    pid = worker_id()

    def fatal(theta, data):
        os.kill(pid, signal.SIGKILL)
        return data["foodexp"] - theta[0]

    with pytest.raises(gpuestim.WorkerError, match=r"signal 9.*restarts it"):
        gpuestim.smd(fatal, engel, start={"a": 0}, given="income")
    assert gpuestim.iv(ENGEL, engel).nobs == 235


def test_a_worker_that_died_between_calls_is_replaced_with_a_notice(engel):
    with _pool.borrow() as worker:
        pass
    worker.process.kill()
    worker.process.wait()
    with pytest.warns(gpuestim.Notice, match="worker_restarted"):
        assert gpuestim.iv(ENGEL, engel).nobs == 235


def test_no_worker_outlives_a_parent_that_is_killed_in_mid_fit():
    with start("print(slope()[1]); endless()") as session:
        pid = int(session.stdout.readline())
        await_progress(session)
        session.kill()
        assert_ends(pid)


def test_forked_children_get_their_own_workers():
    script = """
import multiprocessing
before = slope()
with multiprocessing.get_context("fork").Pool(2) as pool:
    children = pool.map(slope, range(6))
assert all(estimate == before[0] and pid != before[1] for estimate, pid in children)
assert slope() == before
print(*{pid for _, pid in children}, before[1])
"""
    with start(script) as session:
        output, errors = session.communicate(timeout=120)
    assert (session.returncode, errors) == (0, b"")
    for pid in output.split():
        assert_ends(int(pid))


def test_a_pool_of_new_processes_returns_results_and_errors(engel):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        fit = pool.submit(gpuestim.iv, ENGEL, engel)
        failure = pool.submit(gpuestim.iv, "foodexp ~ incme", engel)
    assert fit.result().params.equals(gpuestim.iv(ENGEL, engel).params)
    assert failure.exception().code == "unknown_column"


def test_no_worker_outlives_its_parent_though_a_forked_child_lives_on():
    script = """
print(slope()[1])
if os.fork() == 0:
    sys.stdin.read()
os._exit(0)
"""
    with start(script) as session:
        assert_ends(int(session.stdout.readline()))


def test_threads_fit_at_the_same_time(engel):
    both_are_fitting = threading.Barrier(2, timeout=120)

    def mean(scale):
        waits = [both_are_fitting.wait]

        def moments(theta, data):
            if waits:
                waits.pop()()
            return scale * data["foodexp"] - theta[0]

        return gpuestim.smd(moments, engel, start={"a": 0}, given="income").params["a"]

    with ThreadPoolExecutor(2) as pool:
        single, double = pool.map(mean, [1, 2])
    assert double == pytest.approx(2 * single)


def test_the_module_is_the_command_line():
    command = [sys.executable, "-m", "gpuestim", "iv", EXAMPLES / "engel.csv"]
    assert b"income" in subprocess.run([*command, ENGEL], capture_output=True, check=True).stdout
    assert subprocess.run([*command, "foodexp ~ incme"], capture_output=True).returncode == 2


def test_another_version_is_refused(engel, monkeypatch):
    gpuestim.shutdown()
    monkeypatch.setattr(_worker, "__version__", "9.9.9")
    with pytest.raises(gpuestim.VersionError, match=f"9.9.9.*{gpuestim.__version__}"):
        gpuestim.iv(ENGEL, engel)


@pytest.mark.parametrize(
    ("script", "code"),
    [
        (None, "engine_missing"),
        ("echo \"gpuestim: There is no command 'worker'.\" >&2; exit 2", "version_mismatch"),
        ("echo Something else entirely", "worker_died"),
    ],
)
def test_the_setting_may_name_a_wrong_executable(engel, tmp_path, monkeypatch, script, code):
    path = tmp_path / "other"
    if script is not None:
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
    monkeypatch.setenv("GPUESTIM_EXECUTABLE", str(path))
    with pytest.raises(gpuestim.WorkerError, match=str(path)) as caught:
        gpuestim.iv(ENGEL, engel)
    assert caught.value.code == code
