"""Babbitt's three tables to a grade-tonnage curve. With `-s`, it prints the figures in docs/drillholes.md."""

import numpy as np
import pandas as pd
import pytest

from support.field_data import field_data
from support.qgis_app import read_layer, read_raster, run

BLOCKS = {"CELL_SIZE": 200, "CELL_HEIGHT": 40, "Z_MIN": -800, "Z_MAX": 1520, "BLOCK_POINTS": 3}
SEARCH = {"RADIUS": 800, "VERTICAL_RADIUS": 150, "MIN_NEIGHBOURS": 4, "MAX_NEIGHBOURS": 24}
DENSITY, CUBIC_FOOT = 2.9, 0.3048**3


@pytest.fixture
def tables():
    files = {"COLLARS": "collar", "SURVEYS": "survey", "INTERVALS": "assay"}
    return {name: field_data(f"babbitt/{file}.csv") for name, file in files.items()}


def test_the_tables_alone_give_composites_that_conserve_metal(tables, log, tmp_path):
    path = tmp_path / "composites.csv"
    results = run("compositedrillholes", log, **tables, MIN_RECOVERY=0, OUTPUT=path, PROBLEMS="memory:")
    assays, composites = pd.read_csv(tables["INTERVALS"]), pd.read_csv(path)
    for field in ("CU", "NI", "S", "FE"):
        before = (assays[field] * (assays.TO - assays.FROM)).groupby(assays.BHID).sum()
        after = (composites[field] * composites[f"{field}_len"]).groupby(composites.hole).sum()
        np.testing.assert_allclose(after.reindex(before.index, fill_value=0), before, rtol=1e-9)
    assert composites.length.max() == 10
    assert (composites.z_to < composites.z_from).all()
    assert read_layer(results["PROBLEMS"]).hole.tolist() == ["B1-100B", "B1-118A", "B1-184B"]
    assert "61% of the logged length was not assayed" in log.text


def test_from_tables_to_tonnes(tables, tmp_path):
    points, model, blocks = (tmp_path / name for name in ("composites.gpkg", "model.json", "blocks.tif"))
    run("compositedrillholes", **tables, FIELDS=["CU"], LENGTH=40, UNASSAYED_VALUE=0, OUTPUT=points)
    samples = {"INPUT": points, "FIELD": "CU", "Z_FIELD": "z"}
    run("variogram", **samples, OUTPUT=model)
    kriged = run(
        "ordinarykriging", **samples, **BLOCKS, **SEARCH, MODEL=model, GROUP_FIELD="hole", OUTPUT=blocks
    )
    tonnage = run(
        "gradetonnage", INPUT=blocks, DENSITY=DENSITY, LENGTH_UNIT=2, CUTOFFS="0.2 0.4 0.6", OUTPUT="memory:"
    )
    curve, grades = read_layer(tonnage["OUTPUT"]), read_raster(blocks)
    print(kriged, curve, f"{np.isfinite(grades).sum()} blocks, {(grades < 0).sum()} negative", sep="\n")

    assert abs(kriged["MEAN_ERROR"]) < 0.005
    assert 0.3 < kriged["VARIANCE_EXPLAINED"] < 0.5  # more would mean that a hole saw itself
    assert 0.8 < kriged["Z_SCORE_VARIANCE"] < 1.4
    ore = [grades[grades >= cutoff] for cutoff in curve.cutoff]
    np.testing.assert_allclose(curve.grade, [each.mean() for each in ore], rtol=1e-6)
    np.testing.assert_allclose(
        curve.tonnes, [len(each) * 200 * 200 * 40 * CUBIC_FOOT * DENSITY for each in ore]
    )
