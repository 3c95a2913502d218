"""In every tool that takes a drift, a term that is constant or collinear is dropped, and counted."""

import re

import numpy as np
import pytest
from scipy.spatial import cKDTree

from support.awkward import assert_same, outcome, taking
from support.estimators import MODEL, ORIGIN, PROBES, VALUES, survey
from support.qgis_app import make_raster, point_layer, read_layer, run

EAST, NORTH = np.meshgrid(np.arange(50) / 50, np.arange(40) / 40)
RELIEF = np.sin(5 * EAST) + np.cos(3 * NORTH)
STEP = (EAST >= 0.5) * 1.0  # constant in most neighbourhoods
CASES = {
    "cokriging": ("cokriging", {"SECONDARY_FIELDS": ["w"]}),
    "standardized": ("cokriging", {"SECONDARY_FIELDS": ["w"], "METHOD": 1}),
    "coregionalization": ("coregionalization", {}),
    "driftkriging": ("driftkriging", {"TREND": 0}),
    "bands, one drift": ("gaussiansimulation", {}),
    "bands, local drift": ("gaussiansimulation", {"KRIGING": 1}),
    "sequential, local drift": ("gaussiansimulation", {"KRIGING": 1, "METHOD": 0}),
}


def with_drift(case, given, *bands, log=None, **settings):
    (name, own), cells = CASES[case], (ORIGIN[0], 20, 0, ORIGIN[1] + 800, 0, -20)
    rasters = [make_raster(given.folder / "drift.tif", bands, cells)] if bands else []
    return outcome(name, given, log, DRIFT_RASTERS=rasters, **own, **settings)


def test_no_tool_is_missing():
    assert {name for name, _ in CASES.values()} == taking("DRIFT_RASTERS")


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("redundant", [0 * RELIEF + 0.7, 3 - 2 * RELIEF], ids=["constant", "collinear"])
def test_a_redundant_term_changes_nothing(case, given, log, redundant):
    assert_same(
        with_drift(case, given, RELIEF, redundant, log=log), with_drift(case, given, RELIEF), rtol=1e-5
    )
    assert "constant or collinear" in log.text


@pytest.mark.parametrize(
    "case", ["cokriging", "driftkriging", "bands, local drift", "sequential, local drift"]
)
def test_a_term_that_is_constant_among_the_neighbours_is_dropped_there(case, given, log):
    found = with_drift(case, given, STEP, log=log, MAX_NEIGHBOURS=5)["OUTPUT_POINTS"].iloc[:, 0]
    assert found.between(min(given.values) - 0.5, max(given.values) + 0.5).all()
    assert re.search(r"At \d+ of 12 (cells or|simulated) points, .*constant or collinear", log.text)


def test_turning_bands_count_the_points_whose_nearest_samples_share_one_value_of_the_drift(given, log):
    with_drift("bands, local drift", given, STEP, log=log, MAX_NEIGHBOURS=5)
    nearest = cKDTree(given.points).query(PROBES, 5)[1]
    is_east = given.points[nearest, 0] >= ORIGIN[0] + 500
    count = np.count_nonzero(is_east.all(axis=1) | ~is_east.any(axis=1))
    assert f"At {count} of 12 simulated points, a drift term is constant" in log.text


@pytest.mark.parametrize("redundant", [0 * RELIEF + 0.7, 3 - 2 * RELIEF], ids=["constant", "collinear"])
def test_a_redundant_index_changes_no_two_stage_estimate(given, log, redundant):
    def kriged(*bands):
        path = make_raster(given.folder / "indices.tif", bands, (ORIGIN[0], 20, 0, ORIGIN[1] + 800, 0, -20))
        return outcome("twostagekriging", given, log, INDEX_RASTERS=[path], AUXILIARY_FIELDS=[])

    assert_same(kriged(RELIEF, redundant), kriged(RELIEF), rtol=1e-5)
    assert "constant or collinear" in log.text


def test_target_points_keep_their_own_drift_through_many_tiles():
    """The field is exactly linear in the drift, so each estimate tells which drift it was given."""
    random = np.random.default_rng(0)
    drift, places = random.uniform(4, 6, 5000), ORIGIN + 800 * random.random((5000, 2))
    samples, targets = survey(3 * VALUES + 1, d=VALUES), point_layer(places, d=drift)
    settings = {"FIELD": "v", "DRIFT_FIELDS": ["d"], "MODEL_TEXT": MODEL, "OUTPUT_POINTS": "memory:"}
    found = read_layer(run("driftkriging", INPUT=samples, TARGETS=targets, **settings)["OUTPUT_POINTS"])
    np.testing.assert_allclose(found.estimate, 3 * drift + 1)
