import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer

from support.estimators import EXTENT, MODEL, VALUES, survey
from support.qgis_app import Log, make_raster, read_layer, read_raster, run

PLACE = (500_000, 10, 0, 5_000_000, 0, -20)
NAMES = ["granite", "<b>schist</b>", "veio de quartzo"]


@pytest.fixture
def chances():
    values = np.random.default_rng(0).dirichlet([3, 2, 1], (70, 90)).transpose(2, 0, 1)
    values[:, :10, :30] = np.nan  # leaves 6,000 cells
    return values


def classify(tmp_path, values, log=None, **parameters):
    path = make_raster(tmp_path / "chances.tif", values, PLACE)
    dataset = gdal.Open(path, gdal.GA_Update)
    for number, name in zip(range(dataset.RasterCount), NAMES):
        dataset.GetRasterBand(number + 1).SetDescription(name)
    del dataset
    return run("dynamicclassification", log, INPUT=path, OUTPUT=tmp_path / "classes.tif", **parameters)


def counts(path):
    classes = read_raster(path)
    return np.bincount(classes[~np.isnan(classes)].astype(int))[1:].tolist()


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize("proportions", ["0,25; 0,35; 0,4", "25 35 40"])
def test_counts_equal_the_quotas(tmp_path, chances, method, proportions):
    result = classify(tmp_path, chances, PROPORTIONS=proportions, METHOD=method, TABLE="memory:")
    table = read_layer(result["TABLE"])
    assert counts(result["OUTPUT"]) == table.quota.tolist() == table.cells.tolist() == [1500, 2100, 2400]
    assert np.isnan(read_raster(result["OUTPUT"])[0, :10, :30]).all()
    assert gdal.Open(result["OUTPUT"]).GetGeoTransform() == PLACE


def test_the_map_has_names_colours_an_uncertainty_and_a_report(tmp_path, chances):
    result = classify(tmp_path, chances, UNCERTAINTY=tmp_path / "doubt.tif", REPORT=tmp_path / "report.html")
    layer = QgsRasterLayer(result["OUTPUT"])
    assert [(entry.value, entry.label) for entry in layer.renderer().classes()] == list(enumerate(NAMES, 1))
    assert len({entry.color.name() for entry in layer.renderer().classes()}) == 3
    ranked = np.sort(chances, axis=0)
    np.testing.assert_allclose(read_raster(result["UNCERTAINTY"])[0], 1 - ranked[2] + ranked[1], atol=1e-6)
    assert "&lt;b&gt;schist" in (tmp_path / "report.html").read_text(encoding="utf-8")
    np.testing.assert_allclose(counts(result["OUTPUT"]), np.nansum(chances, axis=(1, 2)), atol=1)


def test_one_band_of_percentages_gives_two_classes(tmp_path, chances):
    classes = read_raster(classify(tmp_path, 100 * chances[0], PROPORTIONS="70; 30")["OUTPUT"])[0]
    assert (classes == 2).sum() == 1800
    assert chances[0][classes == 2].min() > chances[0][classes == 1].max()


@pytest.mark.parametrize(
    ("proportions", "words"),
    [
        ("0.5 0.7 -0.2", "quartzo is negative"),
        ("30 30 30", "sum to 90"),
        ("0.5 0.5", "3 classes"),
        ("a b c", "'a'"),
    ],
)
def test_bad_proportions_are_refused(tmp_path, chances, proportions, words):
    with pytest.raises(QgsProcessingException, match=words):
        classify(tmp_path, chances, PROPORTIONS=proportions)
    assert not (tmp_path / "classes.tif").exists()


@pytest.mark.parametrize(
    ("factor", "words"), [(8, "does not hold probabilities"), (np.nan, "no data"), (0, "is 0")]
)
def test_a_raster_without_probabilities_is_refused(tmp_path, chances, factor, words):
    with pytest.raises(QgsProcessingException, match=words):
        classify(tmp_path, chances * factor)


def test_doubtful_input_draws_warnings(tmp_path, chances):
    log = Log()
    chances[0, 20, :7] = np.nan
    classify(tmp_path, chances * 0.8, log, PROPORTIONS="0 1 99")
    for words in ("7 cells have data in only some bands", "do not sum to 1", "very unlikely"):
        assert words in "".join(log.warnings)


@pytest.mark.parametrize(
    ("bands", "quotas"), [([1, 2], [20, 60]), ([2, 1], [60, 20]), ([1], [60, 20]), ([2], [20, 60])]
)
def test_recorded_proportions_follow_their_classes_when_bands_are_rearranged(tmp_path, log, bands, quotas):
    rocks = np.where(VALUES.argsort().argsort() >= 30, "<ore> & ½", "waste").tolist()
    settings = {
        "FIELD": "rock",
        "EQUAL_WEIGHTS": True,
        "MODEL_TEXT": MODEL,
        "EXTENT": EXTENT,
        "CELL_SIZE": 100,
    }
    whole = run("categoricalkriging", INPUT=survey(rock=rocks), OUTPUT=tmp_path / "a.tif", **settings)[
        "OUTPUT"
    ]
    gdal.Translate(str(tmp_path / "b.tif"), whole, bandList=bands)
    made = run("dynamicclassification", log, INPUT=tmp_path / "b.tif", OUTPUT=tmp_path / "classes.tif")
    assert counts(made["OUTPUT"]) == quotas
    assert "the declustered ones" in log.text
