"""Keeps arrays for later: in memory while they are few, and in a temporary file beyond that."""

from __future__ import annotations

import io
import math
import os
import tempfile
import threading
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

IN_MEMORY_BYTES = 16_000_000  # small, because a run has a spool for each variable that it simulates


@dataclass(frozen=True)
class Ticket:
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype


class Spool:
    """Not a memory map: the pages of one would count towards the program's memory."""

    def __init__(self) -> None:
        self._file: BinaryIO = io.BytesIO()
        self.size, self._lock = 0, threading.Lock()

    def __del__(self) -> None:
        self._file.close()

    def __getstate__(self) -> dict[str, np.ndarray]:
        """A file and a lock cannot travel to a worker, but the content can."""
        return {"content": self.get(Ticket(0, (self.size,), np.dtype(np.uint8)))}

    def __setstate__(self, state: dict[str, np.ndarray]) -> None:
        Spool.__init__(self)
        self.put(state["content"])

    def put(self, array: np.ndarray) -> Ticket:
        with self._lock:
            ticket = Ticket(self.size, array.shape, array.dtype)
            # Before the write, which would otherwise pass through memory.
            if self.size + array.nbytes > IN_MEMORY_BYTES and isinstance(held := self._file, io.BytesIO):
                self._file = _scratch_file()
                self._file.write(held.getbuffer())
            self._file.seek(self.size)
            self._file.write(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
            self.size += array.nbytes
        return ticket

    def get(self, ticket: Ticket, rows: slice = slice(None)) -> np.ndarray:
        """A stored array, or a run of its rows. The result is read-only."""
        start, stop, _ = rows.indices(ticket.shape[0])
        row_bytes = math.prod(ticket.shape[1:]) * ticket.dtype.itemsize
        with self._lock:
            self._file.seek(ticket.offset + start * row_bytes)
            content = self._file.read((stop - start) * row_bytes)
        return np.frombuffer(content, ticket.dtype).reshape(stop - start, *ticket.shape[1:])


def _scratch_file() -> BinaryIO:
    """Gone once it is closed. Where Windows forbids writing, `tempfile` would try two billion names."""
    path = Path(tempfile.gettempdir(), f"jazida-{uuid.uuid4().hex}")
    self_deleting = getattr(os, "O_TEMPORARY", 0)
    flags = os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0) | self_deleting
    descriptor = os.open(path, flags, 0o600)
    if not self_deleting:
        path.unlink()
    return os.fdopen(descriptor, "w+b")
