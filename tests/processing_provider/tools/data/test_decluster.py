"""Declustering through Processing, and the Weights group that takes its result."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from support.estimators import MODEL, POINTS, VALUES, survey
from support.field_data import field_data
from support.qgis_app import make_layer, point_layer, read_layer, run


@pytest.fixture(scope="module")
def cluster():
    table = np.loadtxt(field_data("gslib/cluster.dat"), skiprows=7)
    return {"INPUT": point_layer(table[:, :2], None, v=table[:, 2]), "FIELD": "v", "OUTPUT": "memory:"}


def mean_used(layer, **parameters):
    result = run("simplekriging", INPUT=layer, FIELD="v", MODEL_TEXT=MODEL, OUTPUT=None, **parameters)
    return result["OUTPUT_MEAN"]


def test_cells_give_gslibs_means(cluster):
    expected = pd.read_csv(field_data("gslib/cluster_declus.csv")).declustered_mean
    means = [run("decluster", CELL_SIZE=size, **cluster)["DECLUSTERED_MEAN"] for size in range(1, 26)]
    np.testing.assert_allclose(means, expected, rtol=1e-7)
    lowest = run("decluster", METHOD=2, MIN_SIZE=1, MAX_SIZE=25, **cluster)
    assert (lowest["OUTPUT_CELL_SIZE"], lowest["DECLUSTERED_MEAN"]) == pytest.approx((5, 2.52389))
    assert run("decluster", METHOD=3, MIN_SIZE=1, MAX_SIZE=25, **cluster)["OUTPUT_CELL_SIZE"] == 1


def test_the_default_is_near_the_true_mean(cluster):
    result = run("decluster", **cluster)
    assert result["NAIVE_MEAN"] == pytest.approx(4.35043)
    assert result["DECLUSTERED_MEAN"] == pytest.approx(2.58, rel=0.05)


def test_voronoi_weights_are_shares_of_the_boundary():
    layer = point_layer([[1001, 1001], [1003, 1001], [1009, 1001]], None, v=[1, 2, 3])
    common = {"INPUT": layer, "FIELD": "v", "METHOD": 1, "OUTPUT": "memory:"}
    strip, elsewhere = (
        make_layer([f"POLYGON((1000 {y}, 1012 {y}, 1012 {y + 2}, 1000 {y + 2}, 1000 {y}))"], None, "Polygon")
        for y in (1000, 2000)
    )
    np.testing.assert_allclose(
        read_layer(run("decluster", MASK=strip, **common)["OUTPUT"]).weight, [0.5, 1, 1.5]
    )
    with pytest.raises(QgsProcessingException, match="No sample lies within MASK"):
        run("decluster", MASK=elsewhere, **common)


def test_every_row_is_kept_and_the_weights_are_those_other_tools_choose():
    values = [*VALUES, 9.0, None]
    layer = survey(values, np.vstack([POINTS, POINTS[:2]]))
    result = run("decluster", INPUT=layer, FIELD="v")
    table = read_layer(result["OUTPUT"])
    np.testing.assert_array_equal(table.v, np.array(values, dtype=float))
    assert table.weight.mean() == pytest.approx(1)
    assert table.weight[0] == table.weight[40]
    assert np.isnan(table.weight[41])
    expected = pytest.approx((table.v * table.weight).mean())
    assert result["DECLUSTERED_MEAN"] == expected
    assert mean_used(layer) == expected
    assert mean_used(result["OUTPUT"], WEIGHT_FIELD="weight") == expected
    assert mean_used(layer, EQUAL_WEIGHTS=True) == pytest.approx(result["NAIVE_MEAN"])
    assert "The declustered mean of v" in Path(result["REPORT"]).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("weights", "fault"),
    [
        ([-1] + [1] * 39, "1 of 40 .* negative"),
        ([None] + [1] * 39, "1 of 40 .* missing"),
        ([0] * 40, "are 0"),
    ],
)
def test_bad_weights_are_refused(weights, fault):
    with pytest.raises(QgsProcessingException, match=fault):
        mean_used(survey(w=weights), WEIGHT_FIELD="w")
