"""Each ready-made model, installed from the ZIP and run by the real qgis_process."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal

from package import build_zip
from qgis_profile import Profile
from support import ROOT, bauxite
from support.qgis_app import read_layer, read_raster, start

JURA = ROOT / "resources" / "jura.gpkg"


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    start()
    profile = Profile(tmp_path_factory.mktemp("profile"))
    profile.install_zip(build_zip(tmp_path_factory.mktemp("package")))
    return profile


def paths(folder, **suffixes):
    return {name: folder / f"{name}.{suffix}" for name, suffix in suffixes.items()}


def under(path, x, y):
    """A raster's values (bands, points)."""
    west, width, _, north, _, height = gdal.Open(str(path)).GetGeoTransform()
    return read_raster(path)[:, np.int_((y - north) // height), np.int_((x - west) // width)]


def test_a_laboratory_file_gives_anomalies_and_probabilities(profile, tmp_path):
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 2000, (2, 150))
    copper = 10 * np.exp(x / 1000 + 0.15 * random.normal(size=150))  # passes 27 at x = 1000
    planted = np.argmin(np.hypot(x - 500, y - 1000))  # ordinary for the survey, but rich for its place
    copper[planted] = 50
    cells = ["<10" if value < 10 else f"{value:.1f}".replace(".", ",") for value in copper]
    x, y = x + 500_000, y + 5_000_000
    table = pd.DataFrame({"Sample": range(150), "Easting": x, "Northing": y, "Cu": cells})
    table.to_csv(tmp_path / "lab.csv", sep=";", decimal=",", index=False)
    made = paths(tmp_path, ANOMALIES="gpkg", BACKGROUND="tif", EXCEEDANCE="tif")
    settings = {"FIELD": "Cu", "CRS": "EPSG:32633", "CUTOFFS": 27, "CELL_SIZE": 100}
    log = profile.run("jazida:soilsurvey", INPUT=tmp_path / "lab.csv", **settings, **made)
    assert "below detection" in log
    scored = read_layer(made["ANOMALIES"])
    assert scored.score.idxmax() == planted and scored.anomaly[planted] == 1
    assert under(made["BACKGROUND"], x, y)[0, planted] == pytest.approx(10 * np.exp(0.5), rel=0.25)
    chance = under(made["EXCEEDANCE"], x, y)[0]
    assert chance[x < 500_600].mean() < 0.15 and chance[x > 501_400].mean() > 0.9


def test_categories_give_a_class_map(profile, tmp_path):
    made = paths(tmp_path, CLASSES="tif", UNCERTAINTY="tif")
    shares = [20, 35, 5, 15, 25]
    settings = {"FIELD": "Rock", "CELL_SIZE": 100, "PROPORTIONS": ";".join(map(str, shares))}
    profile.run("jazida:classmap", INPUT=JURA, **settings, **made)
    samples, classes = read_layer(JURA), read_raster(made["CLASSES"])
    counts = np.bincount(classes[np.isfinite(classes)].astype(int))[1:]
    assert_allclose(100 * counts / counts.sum(), shares, atol=0.1)
    names = sorted(set(samples.Rock))
    mapped = np.array(names)[under(made["CLASSES"], samples._x, samples._y)[0].astype(int) - 1]
    assert (mapped == samples.Rock).mean() > 0.75
    assert all(name in (tmp_path / "CLASSES.qml").read_text("utf-8") for name in names)


def test_simulation_gives_risk_maps(profile, tmp_path):
    made = paths(tmp_path, SIMULATION="tif", EXCEEDANCE="tif", MEAN="tif")
    profile.run("jazida:riskmaps", INPUT=JURA, FIELD="Co", CUTOFFS="6;12", CELL_SIZE=150, **made)
    realizations, samples = read_raster(made["SIMULATION"]), read_layer(JURA)
    assert len(realizations) == 100
    shares = [(realizations > cutoff).mean(axis=0) for cutoff in (6, 12)]
    assert_allclose(read_raster(made["EXCEEDANCE"]), shares, atol=1e-6)
    assert_allclose(read_raster(made["MEAN"])[0], realizations.mean(axis=0), rtol=1e-5)
    chance = under(made["EXCEEDANCE"], samples._x, samples._y)[0]
    assert chance[samples.Co > 6].mean() > 0.8 and chance[samples.Co <= 6].mean() < 0.5


def test_drillholes_give_a_block_model_that_closes(profile, tmp_path):
    deposit, tables = bauxite.small(), paths(tmp_path, COLLARS="csv", INTERVALS="csv")
    # With a corner hole unassayed in one fraction, the three rasters must still share a grid.
    deposit.intervals.loc[deposit.intervals.hole == "BX001", bauxite.fields("medium")] = np.nan
    deposit.collars.to_csv(tables["COLLARS"], index=False)
    deposit.intervals.to_csv(tables["INTERVALS"], index=False)
    settings = {"FRACTIONS": ";".join(bauxite.FRACTIONS), "CELL_SIZE": 200, "CELL_HEIGHT": 1, "MODELS": 1}
    for number, fraction in enumerate(bauxite.CHEMISTRY, 1):
        settings |= {f"MASS_{number}": fraction, f"PARTS_{number}": ";".join(bauxite.fields(fraction))}
    made = paths(tmp_path, MASSES="tif", OUTPUT_POINTS="gpkg", CHEMISTRY_2_VALIDATION_REPORT="html")
    log = profile.run("jazida:fractionblockmodel", **tables, **settings, **made)
    assert "All 3 balances close" in log and "There is no chemistry for fines" in log
    assert (
        "Al2O3_medium, SiO2_medium, … estimates - Compositional (ilr) kriging is the chemistry of medium"
        in log
    )
    assert "are weighted by coarse" in log and "are weighted by medium" in log
    assert "SiO2_medium" in made["CHEMISTRY_2_VALIDATION_REPORT"].read_text("utf-8")
    blocks, samples = read_layer(made["OUTPUT_POINTS"]), deposit.samples.dropna()
    assert sorted(set(blocks._z))[:3] == [0.5, 1.5, 2.5]
    assert_allclose(read_raster(made["MASSES"]).reshape(3, -1).sum(axis=0), 100, rtol=1e-6)
    head = blocks[[f"{part}_head" for part in bauxite.PARTS]].to_numpy()
    assert head.min() > 0
    assert_allclose(head.sum(axis=1), 100, rtol=1e-6)
    masses = {name: samples[name] * samples.length for name in bauxite.CHEMISTRY}
    contents = sum(mass @ samples[bauxite.fields(name)].to_numpy() for name, mass in masses.items())
    drilled = contents / sum(masses.values()).sum()
    assert_allclose(np.average(head, axis=0, weights=blocks["yield"]), drilled, rtol=0.06)
