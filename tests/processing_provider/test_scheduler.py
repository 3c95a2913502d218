"""Runs through Processing on a real Dask cluster, on loopback, whose workers cannot import QGIS."""

import os
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import contextmanager

import numpy as np
import pytest
from distributed import Client, LocalCluster, SchedulerPlugin
from numpy.testing import assert_allclose, assert_array_equal
from qgis.core import QgsApplication, QgsProcessingException, QgsSettings

from jazida.algorithms.runtime import cluster as remote
from jazida.processing_provider import scheduler
from support.estimators import ESTIMATORS, EXTENT, MODEL, POINTS, VALUES, survey
from support.outside import copy_source, without_qgis
from support.qgis_app import Log, read_layer, read_raster, run, start

KRIGING = {"FIELD": "v", "MODEL_TEXT": MODEL, "EXTENT": EXTENT, "OUTPUT": "TEMPORARY_OUTPUT"}


class Tally(SchedulerPlugin):
    """Counts the tasks that workers finish: "held" for an estimator, and "do" for a job."""

    def __init__(self):
        self.finished = Counter()

    def transition(self, key, start, finish, *others, **details):
        self.finished[key.split("-")[0].strip("_")] += (start, finish) == ("processing", "memory")


@contextmanager
def setting(address):
    start()
    QgsSettings().setValue(scheduler.KEY, address)
    try:
        yield
    finally:
        QgsSettings().remove(scheduler.KEY)


@contextmanager
def dask_cluster(folder, workers):
    """The scheduler runs here, and each worker in a process that finds in `folder` what it has of Jazida."""
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "silence_logs": 50}
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, scheduler_kwargs=quiet, local_directory=folder, **options) as cluster:
        cluster.tally = Tally()
        cluster.scheduler.add_plugin(cluster.tally)
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        command += ["--no-nanny", "--nthreads", "1", "--death-timeout", "20"]
        environment = {**os.environ, "PYTHONPATH": str(without_qgis(folder))}
        cluster.started = [
            subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
            for _ in range(workers)
        ]
        try:
            if workers:
                with Client(cluster, set_as_default=False) as client:
                    client.wait_for_workers(workers, timeout=90)
            yield cluster
        finally:
            for process in cluster.started:
                process.kill()
                process.wait()


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return copy_source(tmp_path_factory.mktemp("workers") / "jazida")


@pytest.fixture(scope="module")
def cluster(source):
    with dask_cluster(source.parent, 2) as started, pytest.MonkeyPatch.context() as patch:
        patch.setattr(remote, "__file__", str(source / "algorithms/runtime/cluster.py"))  # edits do not count
        yield started


def here_and_there(cluster, work):
    here, before = work(), cluster.tally.finished["do"]
    with setting(cluster.scheduler_address):
        there = work()
    assert cluster.tally.finished["do"] > before
    return here, there


@pytest.mark.parametrize("tool", ESTIMATORS, ids=lambda tool: tool.name)
def test_every_estimator_survives_the_trip(cluster, tool):
    assert_allclose(*here_and_there(cluster, tool.at), rtol=1e-9)


@pytest.mark.parametrize(
    ("tool", "settings"),
    [
        ("ordinarykriging", {"CELL_SIZE": 8, "MAX_NEIGHBOURS": 12}),
        ("ordinarykriging", {"SUPPORT_FIELD": "length"}),
        (
            "factorialkriging",
            {"LOGARITHM": True, "MODEL_TEXT": "0.01 nugget + 0.04 spherical(200) + 0.05 spherical(600)"},
        ),
        ("gaussiansimulation", {"REALIZATIONS": 17, "EQUAL_WEIGHTS": True}),
        ("gaussiansimulation", {"REALIZATIONS": 2, "EQUAL_WEIGHTS": True, "FRESH_PATHS": True}),
        ("indicatorsimulation", {"REALIZATIONS": 2, "EQUAL_WEIGHTS": True, "CUTOFFS": "5"}),
    ],
    ids=str,
)
def test_maps_equal_the_threaded_ones(cluster, tool, settings):
    def bands():
        layer = survey(length=1 + POINTS[:, 0] % 3)
        return read_raster(run(tool, INPUT=layer, **{**KRIGING, "CELL_SIZE": 50, **settings})["OUTPUT"])

    here, there = here_and_there(cluster, bands)
    assert np.isfinite(here).all()
    assert_array_equal(there, here)


def test_cross_validation_equals_the_threaded_one(cluster):
    def errors():
        results = run(
            "ordinarykriging", INPUT=survey(), FIELD="v", MODEL_TEXT=MODEL, CROSS_VALIDATION="memory:"
        )
        return read_layer(results["CROSS_VALIDATION"])["error"]

    assert_allclose(*here_and_there(cluster, errors), atol=1e-9 * VALUES.std())


def test_the_estimator_is_sent_once(cluster):
    before = cluster.tally.finished["held"], cluster.tally.finished["do"]
    with setting(cluster.scheduler_address):
        run("ordinarykriging", INPUT=survey(), CELL_SIZE=4, **KRIGING)
    assert (cluster.tally.finished["held"] - before[0], cluster.tally.finished["do"] - before[1]) == (1, 16)


def test_another_version_on_the_workers_is_refused(cluster, monkeypatch, tmp_path):
    (tmp_path / "cluster.py").write_text("")
    monkeypatch.setattr(remote, "__file__", str(tmp_path / "cluster.py"))
    with setting(cluster.scheduler_address), pytest.raises(QgsProcessingException, match="another version"):
        run("ordinarykriging", INPUT=survey(), **KRIGING)


def test_a_killed_worker_loses_nothing(cluster):
    """The one to die is the only one that holds the estimator, or else one of those that do."""
    settings = {"INPUT": survey(), "CELL_SIZE": 2, "MAX_NEIGHBOURS": 12, **KRIGING}
    expected, log, before = (
        read_raster(run("ordinarykriging", **settings)["OUTPUT"]),
        Log(),
        cluster.tally.finished["do"],
    )
    with Client(cluster, set_as_default=False) as client:
        processes = client.run(os.getpid)
    killed_after = []

    def kill(_):
        done = cluster.tally.finished["do"] - before
        if done and not killed_after:
            held = next(task for task in list(cluster.scheduler.tasks.values()) if task.prefix.name == "held")
            pid = processes[next(iter(held.who_has)).address]
            next(process for process in cluster.started if process.pid == pid).kill()
            killed_after.append(done)

    log.progressChanged.connect(kill)
    with setting(cluster.scheduler_address):
        found = read_raster(run("ordinarykriging", log, **settings)["OUTPUT"])
    assert 0 < killed_after[0] < 56  # of the map's tiles
    assert len(cluster.scheduler.workers) == 1
    assert_array_equal(found, expected)


def test_losing_the_scheduler_is_explained(cluster, monkeypatch):
    """The last use of the cluster."""
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 1)  # it is also how long the client tries to reconnect
    log, before = Log(), cluster.tally.finished["do"]
    log.progressChanged.connect(lambda _: cluster.tally.finished["do"] > before and cluster.close())
    with (
        setting(cluster.scheduler_address),
        pytest.raises(QgsProcessingException, match="scheduler was lost"),
    ):
        run("ordinarykriging", log, INPUT=survey(), CELL_SIZE=1, **KRIGING)


@pytest.mark.parametrize(("workers", "message"), [(0, "has no workers"), (1, "cannot load Jazida.*pip")])
def test_workers_that_cannot_work_are_explained(tmp_path, workers, message):
    with (
        dask_cluster(tmp_path, workers) as bare,
        setting(bare.scheduler_address),
        pytest.raises(QgsProcessingException, match=message),
    ):
        run("ordinarykriging", INPUT=survey(), **KRIGING)


@pytest.fixture
def closed_address():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{listener.getsockname()[1]}"


def test_an_unreachable_scheduler_is_explained_soon(closed_address, monkeypatch, tmp_path):
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.5)
    began = time.monotonic()
    with setting(closed_address), pytest.raises(QgsProcessingException, match=r"cannot be reached.*Options"):
        run("ordinarykriging", INPUT=survey(), **{**KRIGING, "OUTPUT": tmp_path / "map.tif"})
    assert time.monotonic() - began < 25  # Dask's own patience is 30 s
    assert not list(tmp_path.iterdir())


def test_dask_is_needed_only_when_a_job_is_sent(closed_address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert read_raster(run("ordinarykriging", INPUT=survey(), CELL_SIZE=100, **KRIGING)["OUTPUT"]).size == 80
    with setting(closed_address):
        assert len(read_layer(run("decluster", INPUT=survey(), FIELD="v", OUTPUT="memory:")["OUTPUT"])) == 40
        with pytest.raises(QgsProcessingException, match=r"Dask is not installed.*distributed"):
            run("ordinarykriging", INPUT=survey(), **KRIGING)


def test_the_options_page_saves_what_runs_read(closed_address):
    start()
    from processing.core.ProcessingConfig import ProcessingConfig

    scheduler.add_setting(QgsApplication.processingRegistry().providerById("jazida"))
    with setting(""):
        assert [(each.name, each.value) for each in ProcessingConfig.getSettings()["Jazida"]] == [
            (scheduler.NAME, "")
        ]
        ProcessingConfig.setSettingValue(scheduler.NAME, closed_address)
        with scheduler.chosen_workers() as workers:
            assert isinstance(workers, remote.Cluster)
    scheduler.remove_setting()
    assert "Jazida" not in ProcessingConfig.getSettings()
