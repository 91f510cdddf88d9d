"""One line on standard error that tells how a long fit is going."""

import sys
import threading


class ProgressLine:
    """Unless told, it is shown only where a person is watching."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._width = 0

    def show(self, text: str) -> None:
        if self._wanted is None:
            self._wanted = _is_watched()
        if self._wanted:
            self._width = max(self._width, len(text))
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width > 0:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0


def _is_watched() -> bool:
    is_terminal = sys.stderr is not None and sys.stderr.isatty()
    is_notebook = "ipykernel" in sys.modules
    return (is_terminal or is_notebook) and threading.current_thread() is threading.main_thread()
