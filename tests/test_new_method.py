"""The method that docs/architecture.md shows is whole: it runs through the toolbox and through Python."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

from jazida.algorithms.methods import method
from jazida.algorithms.notation import settings
from jazida.algorithms.reports import sections
from jazida.algorithms.results import maps
from jazida.algorithms.simulation.nodes import block_points
from jazida.algorithms.validation.statistics import compare
from jazida.api.estimator import Estimator
from jazida.processing_provider.driver import MethodTool
from jazida.processing_provider.parameters import kinds, samples, targets, validation
from support.estimators import EXTENT, POINTS, VALUES, survey
from support.outside import examples
from support.qgis_app import Log, read_raster, start


def test_the_example_maps_validates_and_reports(tmp_path):
    names = {
        **vars(method),
        **vars(maps),
        "np": np,
        "cdist": cdist,
        "dataclass": dataclass,
        "settings": settings,
    }
    names.update(block_points=block_points, compare=compare, sections=sections, Estimator=Estimator)
    names.update(MethodTool=MethodTool, kinds=kinds, samples=samples, targets=targets, validation=validation)
    exec("from __future__ import annotations\n" + examples("architecture.md"), names)
    weights = 1 / (cdist(POINTS, POINTS) + np.diag(np.full(len(POINTS), np.inf))) ** 3
    rmse = np.sqrt(np.mean((weights @ VALUES / weights.sum(axis=1) - VALUES) ** 2))

    given = {
        "INPUT": survey(),
        "FIELD": "v",
        "POWER": 3,
        "EXTENT": EXTENT,
        "CELL_SIZE": 100,
        "BLOCK_POINTS": 2,
    }
    outputs = {"OUTPUT": str(tmp_path / "map.tif"), "REPORT": str(tmp_path / "report.html")}
    results = start().run(names["InverseDistanceTool"]().create(), {**given, **outputs}, feedback=Log())
    assert results["RMSE"] == pytest.approx(rmse)
    assert "The map predicts v" in (tmp_path / "report.html").read_text("utf-8")

    table = pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "v": VALUES})
    fitted = names["InverseDistanceInPython"](power=3).fit(table, "v")
    grid = fitted.grid(extent=(500_000, 5_000_000, 501_000, 5_000_800), cell_size=100, block_points=2)
    assert_allclose(grid["estimate"], read_raster(results["OUTPUT"])[0], rtol=1e-6)
    assert fitted.validate(folds=40, refit=True).statistics["rmse"] == pytest.approx(rmse)
