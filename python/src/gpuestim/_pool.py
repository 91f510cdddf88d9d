"""Keeps workers alive between calls. Calls that overlap, and forked children, each get their own."""

from __future__ import annotations

import atexit
import os
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._errors import Notice, WorkerError, warn
from ._frames import Frame, Json
from ._worker import Worker

_BUNDLED = Path(__file__).parent / "engine" / ("gpuestim.exe" if sys.platform == "win32" else "gpuestim")

_lock = threading.Lock()
_idle: list[Worker] = []
_started: weakref.WeakSet[Worker] = weakref.WeakSet()


def executable() -> str:
    """The engine in use: GPUESTIM_EXECUTABLE, or else the package's own."""
    chosen = os.environ.get("GPUESTIM_EXECUTABLE")
    if chosen:
        return os.path.expanduser(chosen)
    if not _BUNDLED.is_file():
        message = "This package was installed without an engine. Set GPUESTIM_EXECUTABLE to the path of a gpuestim."
        raise WorkerError(message, "engine_missing")
    return str(_BUNDLED)


@contextmanager
def borrow() -> Iterator[Worker]:
    """A worker that nobody else uses meanwhile."""
    path = executable()
    worker = _take_idle(path) or _start(path)
    try:
        yield worker
    finally:
        if worker.is_alive:
            with _lock:
                _idle.append(worker)


def ask(request: Json) -> Frame:
    """The answer to a request that carries no data."""
    with borrow() as worker:
        return worker.ask(request)


def devices() -> list[Json]:
    """The CPU, then every CUDA and OpenCL device. Give one's "id" as `device`."""
    found: list[Json] = ask({"type": "devices"}).header["devices"]
    return found


def shutdown() -> None:
    """Ends the engine's idle processes, which frees their memory. The next call starts one again."""
    while (worker := _pop()) is not None:
        worker.stop()


def _pop() -> Worker | None:
    with _lock:
        return _idle.pop() if _idle else None


def _take_idle(path: str) -> Worker | None:
    while (worker := _pop()) is not None:
        has_died = not worker.is_alive
        if not has_died and worker.executable == path:
            return worker

        worker.stop()
        if has_died:
            warn(Notice("The engine was ended between calls, and is being restarted.", "worker_restarted"))
    return None


def _start(path: str) -> Worker:
    worker = Worker(path)
    with _lock:
        _started.add(worker)
    try:
        worker.greet()
    except BaseException:
        worker.stop()
        raise
    return worker


def _forget_parents_workers() -> None:
    global _lock
    _lock = threading.Lock()
    for worker in _started:
        worker.disown()
    _started.clear()
    _idle.clear()


atexit.register(shutdown)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_parents_workers)
