"""One `gpuestim worker` process, and the exchange of a request for its answer."""

from __future__ import annotations

import contextlib
import io
import os
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from typing import Any, cast

from numpy.typing import NDArray

from ._errors import DeviceError, GpuEstimError, InputError, VersionError, WorkerError
from ._frames import Doubles, Frame, Json, read_frame, write_frame
from ._version import __version__

PROTOCOL = 1

_FINAL_TYPES = ("done", "error", "cancelled")
_SECONDS_TO_EXIT = 5
_LONGEST_LOG = 2000

# .NET would otherwise listen for debuggers on a local socket, and leave its file behind when killed.
_NO_DIAGNOSTICS = {"DOTNET_EnableDiagnostics": "0"}

# Hears the frames before the final one, and gives the values for an "evaluate" frame.
Listener = Callable[[Frame], Doubles | None]


class Worker:
    """A process that answers one request at a time."""

    def __init__(self, executable: str) -> None:
        self.executable = executable
        self._id = 0
        self._is_within_frame = False
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        try:
            # Writes are unbuffered, so that a forked child has nothing to flush.
            self.process = subprocess.Popen(
                [executable, "worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                bufsize=0,
                env={**_NO_DIAGNOSTICS, **os.environ},
            )
        except OSError as failure:
            self._log.close()
            raise cannot_start(executable, failure) from None
        self._input = cast(io.RawIOBase, self.process.stdin)
        self._output = io.BufferedReader(cast(io.RawIOBase, self.process.stdout))

    @property
    def is_alive(self) -> bool:
        return not self._input.closed and self.process.poll() is None

    def greet(self) -> None:
        """Checks that the engine is of this package's version."""
        hello = {"protocol": PROTOCOL, "version": __version__, "language": "python", "parent": os.getpid()}
        self.ask({"type": "hello", **hello})

    def ask(self, request: Json, buffers: Sequence[NDArray[Any]] = (), listener: Listener | None = None) -> Frame:
        """Gives the answer. If Ctrl-C or the listener raises, the request is cancelled first."""
        self._id += 1
        try:
            self._send(request, buffers)
            answer = self._await_answer(listener)
        except BaseException:
            self._cancel()
            raise

        if answer.header["type"] != "done":
            raise _error_of(answer.header)
        return answer

    def stop(self) -> None:
        """Ends the process. It takes the end of its input as the sign."""
        self._input.close()
        self._output.close()
        self._log.close()
        self._await_exit()

    def disown(self) -> None:
        """In a forked child: lets go of the parent's worker without disturbing it."""
        self._input.close()
        self._output.raw.close()
        self._log.close()
        self.process.returncode = 0

    def _await_answer(self, listener: Listener | None) -> Frame:
        while True:
            frame = self._receive()
            if frame.header["id"] != self._id:
                continue
            if frame.header["type"] in _FINAL_TYPES:
                return frame

            values = None if listener is None else listener(frame)
            if values is not None:
                self._send({"type": "values"}, [values])

    def _cancel(self) -> None:
        # Half a frame cannot be taken back, so that worker is given up.
        if self._is_within_frame or not self.is_alive:
            self.process.kill()
            self.stop()
            return

        # The final frame may have been read already. The answer to a further request shows that the fit is over.
        try:
            with contextlib.suppress(WorkerError):
                self._send({"type": "cancel"})
                self._id += 1
                self._send({"type": "describe"})
                self._await_answer(listener=None)
        except BaseException:
            self.process.kill()
            self.stop()
            raise

    def _send(self, header: Json, buffers: Sequence[NDArray[Any]] = ()) -> None:
        self._is_within_frame = True
        try:
            write_frame(self._input, {**header, "id": self._id}, buffers)
        except OSError:
            raise self._death() from None
        self._is_within_frame = False

    def _receive(self) -> Frame:
        try:
            # Ctrl-C nearly always comes during this wait, which takes nothing from the stream.
            self._output.peek(1)
            self._is_within_frame = True
            frame = read_frame(self._output)
        except EOFError:
            raise self._death() from None
        self._is_within_frame = False
        return frame

    def _await_exit(self) -> int:
        try:
            return self.process.wait(_SECONDS_TO_EXIT)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def _death(self) -> WorkerError:
        self._input.close()
        status = self._await_exit()
        self._log.seek(0)
        last_words = self._log.read().decode(errors="replace").strip()[-_LONGEST_LOG:]
        if "no command 'worker'" in last_words:
            message = f"{self.executable} is too old to serve this package. Use the engine that came with it."
            return VersionError(message, "version_mismatch")

        ending = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        if self._id == 1:
            message = f"{self.executable} {ending} before it answered. Check that it is gpuestim, and that it runs."
        else:
            message = (
                f"The engine {ending} before it answered; it may have run out of memory. The next call restarts it."
            )
        return WorkerError(f"{message}\n{last_words}".strip(), "worker_died")


def cannot_start(executable: str, failure: OSError) -> WorkerError:
    message = f"Cannot start {executable}: {failure.strerror}. Point GPUESTIM_EXECUTABLE at a gpuestim."
    return WorkerError(message, "engine_missing")


def _error_of(header: Json) -> GpuEstimError:
    if header["type"] == "cancelled":
        return WorkerError("The engine was told to stop. The next call restarts it.", "worker_died")
    if header["code"] == "version_mismatch":
        return VersionError(header["message"], header["code"])

    classes: dict[str, type[GpuEstimError]] = {"input": InputError, "device": DeviceError}
    return classes.get(header["kind"], WorkerError)(header["message"], header["code"])
