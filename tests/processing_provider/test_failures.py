"""Cancelling and a full disk leave no partial file, and earlier outputs stay whole."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

from support import ROOT
from support.estimators import ESTIMATORS, EXTENT
from support.qgis_app import Log, make_layer, start

FILES = {
    "OUTPUT": "map.tif",
    "OUTPUT_POINTS": "cells.shp",
    "CROSS_VALIDATION": "check.gpkg",
    "REPORT": "report.html",
}


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("percent", [0, 15, 40, 85, 92, 100])
def test_cancelling_at_each_stage(tool, log, tmp_path, percent):
    outputs = {name: tmp_path / file for name, file in FILES.items()}
    for path in outputs.values():
        path.write_text("an earlier result")
    before, later = contents(tmp_path), log.cancel_at(percent)
    if percent == 0:
        log.cancel()
    # The grid is two tiles wide, so that there is a moment when it is half written.
    results = tool.run(None, log, EXTENT="500000,501000,5000000,5000100", CELL_SIZE=10, **outputs)
    assert (results, later) == ({}, [])
    assert contents(tmp_path) == before


def test_an_error_midway(tool, tmp_path):
    outputs = {name: tmp_path / file for name, file in FILES.items()}
    outputs["OUTPUT"].write_text("an earlier result")
    elsewhere = make_layer(["POLYGON((0 0, 9 0, 9 9, 0 0))"], kind="Polygon")
    with pytest.raises(QgsProcessingException, match="within MASK"):
        tool.run(MASK=elsewhere, EXTENT=EXTENT, **outputs)
    assert contents(tmp_path) == {"map.tif": b"an earlier result"}


def write_on_full_disks(name, folder):
    """Runs in a process of its own, which may write only so many bytes to a file. Prints what went wrong."""
    import resource

    start()
    tool, faults = next(tool for tool in ESTIMATORS if tool.name == name), []
    cases = [
        ("OUTPUT", "tif", 5),
        *(("OUTPUT_POINTS", kind, 25) for kind in ("gpkg", "shp", "csv", "geojson")),
    ]
    for output, suffix, cell in cases:
        path = folder / suffix / f"out.{suffix}"
        settings = {output: path, "EXTENT": EXTENT, "CELL_SIZE": cell}
        tool.run(**settings)
        before = contents(path.parent)
        size = max(map(len, before.values()))
        for room in (100, size // 2, size - 20):
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
            try:
                message = str(tool.run(None, Log(), **settings))
            except QgsProcessingException as error:
                message = str(error)
            resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
            if "disk has room" not in message or "Traceback" in message or contents(path.parent) != before:
                faults.append(f"{suffix} with {room} of {size} bytes: {message}")
    print(json.dumps(faults))


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk(tool, tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests")}
    command = [sys.executable, __file__, tool.name, tmp_path]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == []


if __name__ == "__main__":
    write_on_full_disks(sys.argv[1], Path(sys.argv[2]))
