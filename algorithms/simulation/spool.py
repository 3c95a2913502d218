"""Keeps arrays for later: in memory while they are few, and in a temporary file beyond that."""

from __future__ import annotations

import math
import tempfile
import threading
from dataclasses import dataclass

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
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115  (closed with the spool)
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
            if self.size + array.nbytes > IN_MEMORY_BYTES:
                self._file.rollover()  # before the write, which would otherwise pass through memory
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
