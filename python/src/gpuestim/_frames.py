"""The frames of docs/worker.md: a length, a JSON header, and raw buffers."""

from __future__ import annotations

import json
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from io import BufferedIOBase, RawIOBase
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Doubles = NDArray[np.float64]

_LENGTH = struct.Struct("<i")

# Text that is taken for a length is above this.
_LONGEST_HEADER = 0x08000000


@dataclass(frozen=True)
class Frame:
    """What the worker sent. Its buffers always hold doubles."""

    header: Json
    buffers: list[Doubles]


def write_frame(stream: RawIOBase, header: Json, buffers: Sequence[NDArray[Any]] = ()) -> None:
    """Each buffer must be contiguous and of one dimension."""
    sizes = [buffer.nbytes for buffer in buffers]
    written = json.dumps({**header, "buffers": sizes}, allow_nan=False, ensure_ascii=False)

    # Text that was read in a wrong encoding may hold lone surrogates, which UTF-8 cannot.
    text = written.encode(errors="xmlcharrefreplace")
    _write_all(stream, memoryview(_LENGTH.pack(len(text)) + text))
    for buffer in buffers:
        _write_all(stream, buffer.view(np.uint8).data)


def read_frame(stream: BufferedIOBase) -> Frame:
    """Raises EOFError if the stream ends, or holds something else."""
    prefix = bytearray(_LENGTH.size)
    _fill(stream, memoryview(prefix))
    (length,) = _LENGTH.unpack(prefix)
    if not 0 < length < _LONGEST_HEADER:
        raise EOFError

    text = bytearray(length)
    _fill(stream, memoryview(text))
    header = json.loads(text)
    buffers = [np.empty(size // np.float64().itemsize) for size in header["buffers"]]
    for buffer in buffers:
        _fill(stream, buffer.view(np.uint8).data)
    return Frame(header, buffers)


def _write_all(stream: RawIOBase, rest: memoryview) -> None:
    while rest.nbytes > 0:
        written = stream.write(rest)
        rest = rest[written:]


def _fill(stream: BufferedIOBase, target: memoryview) -> None:
    if stream.readinto(target) != target.nbytes:
        raise EOFError
