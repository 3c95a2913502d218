"""Workers on a Dask cluster. Dask is optional, and is imported only when a job is sent."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from .errors import InputError
from .journal import Journal, Submit, Workers
from .parallel import run_job

CONNECT_SECONDS = 3
INSTALL = "Install this version of Jazida with pip on the scheduler and on every worker, and restart them."


class Cluster(Workers):
    """`connect` gives a Dask client. It is called at the first job, so a run that sends none needs no cluster.

    `way_out` ends every error, and says how to do without the cluster.
    """

    def __init__(self, connect: Callable[[], Any], way_out: str) -> None:
        self._connect, self._way_out = connect, way_out
        self.client: Any = None
        self._width = 0

    @contextmanager
    def doing(self, work: Callable[[Any], Any], journal: Journal) -> Iterator[tuple[Submit, int]]:
        if not self._width:
            try:
                self._width = run_job(self._join, journal)
            except InputError as error:
                raise InputError(f"{error} {self._way_out}") from error
            journal.note("Part of the work is done on a Dask cluster.")
        from distributed import KilledWorker

        try:
            # The work is sent once, as a task rather than as scattered data: the scheduler can then make it
            # again when the workers that held it die. `partial` keeps Dask from looking inside anything.
            shared = self.client.submit(partial(_held, work), pure=False)
            executor = self.client.get_executor(pure=False)
            yield (lambda job: executor.submit(partial(_do, job), shared)), self._width
        except KilledWorker as error:
            raise InputError(
                f"Dask workers died again and again on one job. Give them more memory. {self._way_out}"
            ) from error
        except Exception as error:  # a client that has lost its scheduler raises the bare class
            if self.client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise InputError(
                f"The Dask scheduler was lost during the run. Restart it and run again. {self._way_out}"
            ) from error

    def _join(self) -> int:
        """Connect, check the workers, and count their threads."""
        self.client = self.client or self._connect()
        try:
            threads, theirs = sum(self.client.nthreads().values()), self.client.run(fingerprint)
        except OSError as error:
            raise InputError(f"The Dask cluster does not answer ({error}). Restart it.") from error
        except Exception as error:  # a worker's ImportError may come back as the bare class
            raise InputError(f"The Dask workers cannot load Jazida ({error}). {INSTALL}") from error
        if not threads:
            raise InputError("The Dask scheduler has no workers. Start some with 'dask worker'.")
        if set(theirs.values()) != {fingerprint()}:
            raise InputError(f"The Dask workers have another version of Jazida. {INSTALL}")
        return threads


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "Dask is not installed in this Python. Install the package 'distributed' with pip, in the same "
            "version as the cluster's."
        ) from error
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"The Dask scheduler at {address} cannot be reached. Check that it is running, and that its "
            "address is written as tcp://host:port."
        ) from error


def fingerprint() -> str:
    """Of the core's source. Other code could give another map from the same objects, without any error."""
    sources = sorted(path.read_text("utf-8") for path in Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256("".join(sources).encode()).hexdigest()


def _held(work: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return work


def _do(job: Any, work: Callable[[Any], Any]) -> Any:
    return work(job)
