"""Every tool survives being cancelled, a full disk, and another run of itself at the same time."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from numpy.testing import assert_equal
from qgis.core import QgsProcessingContext, QgsProcessingException

from jazida.processing_provider.run import Run
from support.estimators import VALUES
from support.every_tool import CALLS, Inputs, algorithm, call, output_files, read_results
from support.qgis_app import Log, run

each_tool = pytest.mark.parametrize("name", CALLS)
EARLIER = b"an earlier result"


def over_earlier_results(name, folder, report=False):
    outputs = output_files(name, folder / "results", report)
    for path in outputs.values():
        Path(path).write_bytes(EARLIER)
    return {**CALLS[name](Inputs(folder)), **outputs}


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in (folder / "results").iterdir()}


@contextmanager
def files_limited_to(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_no_tool_is_missing():
    algorithms = algorithm("explore").provider().algorithms()
    assert set(CALLS) == {each.name() for each in algorithms if each.groupId() != "models"}


@each_tool
@pytest.mark.parametrize("percent", [1, 100])
def test_cancelling(name, percent, log, tmp_path):
    parameters = over_earlier_results(name, tmp_path)
    before, later = contents(tmp_path), log.cancel_at(percent)
    assert (run(name, log, **parameters), later) == ({}, [])
    assert contents(tmp_path) == before


@each_tool
@pytest.mark.parametrize("room", [100, 50_000])
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_full_disk(name, room, tmp_path):
    parameters = over_earlier_results(name, tmp_path)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="disk has room") as refusal, files_limited_to(room):
        run(name, **parameters)
    assert "Traceback" not in str(refusal.value)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("name", "report"), [*((name, False) for name in CALLS), ("explore", True)])
def test_two_runs_at_once(name, report, tmp_path):
    """On different data, so that anything which the runs shared would show."""
    surveys = [Inputs(tmp_path / "one"), Inputs(tmp_path / "other", values=VALUES[::-1].tolist())]
    for given in surveys:
        given.folder.mkdir()
    alone = [call(name, given, report=report) for given in surveys]
    calls = [
        {**CALLS[name](given), **output_files(name, given.folder / "together", report)} for given in surveys
    ]
    both_ready = threading.Barrier(2, timeout=60)

    def work(parameters):
        both_ready.wait()
        return algorithm(name).run(parameters, QgsProcessingContext(), Log(), {}, False)[0]

    with ThreadPoolExecutor(2) as threads:
        together = list(threads.map(work, calls))
    assert_equal([read_results(results) for results in together], alone)


def test_an_output_staged_twice_leaves_nothing_behind(tmp_path):
    with Run(
        algorithm("explore"), {"REPORT": str(tmp_path / "r.html")}, QgsProcessingContext(), None
    ) as twice:
        twice.destinations.stage("REPORT").write_text("first")
        twice.destinations.stage("REPORT").write_text("second")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"r.html": "second"}
