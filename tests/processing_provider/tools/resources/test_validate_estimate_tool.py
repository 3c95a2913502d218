import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException
from scipy.spatial.distance import cdist

from support.estimators import MODEL, survey
from support.qgis_app import Log, make_raster, moved, point_layer, read_layer, run

ORIGIN = np.array([5e5, 5e6])
CELLS = (5e5, 25, 0, 5e6 + 1000, 0, -25)
CENTRES = np.stack(np.meshgrid(np.arange(12.5, 1000, 25), np.arange(987.5, 0, -25)), -1)
RANDOM = np.random.default_rng(0)
POINTS = np.vstack([RANDOM.uniform(0, 1000, (250, 2)), RANDOM.normal(230, 25, (50, 2))])


def truth(places):
    return 20 + 8 * np.sin(places[..., 0] / 150) + 6 * np.sin(places[..., 1] / 130)


VALUES, TRUTH = truth(POINTS) + RANDOM.normal(0, 1, len(POINTS)), truth(CENTRES)


@pytest.fixture
def raster(tmp_path):
    def make(name, **bands):
        path = make_raster(tmp_path / f"{name}.tif", list(bands.values()), CELLS)
        dataset = gdal.Open(path, gdal.GA_Update)
        for number, description in enumerate(bands, 1):
            dataset.GetRasterBand(number).SetDescription(description)
        return path

    return make


def validate(log=None, **settings):
    layer = point_layer(POINTS + ORIGIN, Fe=VALUES, Si=np.where(np.arange(300) % 5, 50 - VALUES, np.nan))
    return run(
        "validateestimate",
        log,
        **{"INPUT": layer, "FIELDS": ["Fe"], "OUTPUT": "TEMPORARY_OUTPUT", **settings},
    )


def test_the_truth_passes_with_the_right_figures(raster):
    log, masked = Log(), np.where(CENTRES[..., 0] > 900, np.nan, TRUTH)
    found = validate(
        log, ESTIMATES=[raster("a", **{"Fe estimate": masked})], OUTPUT_SWATHS="TEMPORARY_OUTPUT"
    )
    nearest = VALUES[cdist(CENTRES.reshape(-1, 2), POINTS).argmin(axis=1)].reshape(40, 40)[:, :36]
    assert (found["MEAN"], found["NEAREST_MEAN"]) == pytest.approx((np.nanmean(masked), nearest.mean()))
    assert abs(found["DECLUSTERED_MEAN"] - TRUTH.mean()) < abs(VALUES.mean() - TRUTH.mean()) / 2
    assert (found["FAULTS"], found["CLOSURE_GAP"], log.warnings) == (0, None, [])
    swaths = read_layer(found["OUTPUT_SWATHS"]).query("axis == 'X' and cells > 0")
    np.testing.assert_allclose(swaths.nearest, nearest.reshape(40, 9, 4).mean(axis=(0, 2)))


def test_planted_faults_are_named(raster, tmp_path):
    log, negative, gap = Log(), TRUTH.copy(), np.zeros_like(TRUTH)
    negative[0, :3], gap[0, 0] = -2, 0.5
    estimates = [
        raster("rich", Fe=1.08 * TRUTH),
        raster("hollow", Fe=TRUTH - 5 * (np.abs(CENTRES[..., 1] - 250) < 50)),
        raster("sunk", Fe=negative),
        raster("open", Fe=TRUTH, Si=50 - TRUTH, rest=50 + gap),
        raster("closed", Si=50 - TRUTH, Fe=TRUTH, rest=50 + 0 * gap),
    ]
    found = validate(log, ESTIMATES=estimates, FIELDS=["Fe", "Si"], REPORT=tmp_path / "report.html")
    for words in (
        "rich: It is biased high",
        "hollow: It is locally too low from Y = 5000200 to 5000300",
        "sunk: 3 of 1,600 cells are negative",
        "sunk: 3 of 1,600 cells are outside",
        "open: In 1 of 1,600 cells the parts do not close: their sum misses 100 by up to 0.5, at (500012.5, 5000987.5)",
        "The parts of closed close in every cell",
    ):
        assert words in found["VERDICT"]
        assert words in (tmp_path / "report.html").read_text()
    assert read_layer(found["OUTPUT"]).faults.tolist()[1:] == [1, 2, 0, 0, 0, 0]
    assert (found["NEGATIVE"], found["CLOSURE_GAP"]) == (3, pytest.approx(0.5))
    assert found["BIAS"] == pytest.approx(8, abs=1)


def test_a_model_of_the_rich_ground_alone_is_no_fault_but_is_remarked_on(raster):
    log = Log()
    found = validate(log, ESTIMATES=[raster("a", Fe=np.where(CENTRES[..., 0] < 400, TRUTH, np.nan))])
    assert found["FAULTS"] == 0
    assert "far from the declustered mean" in log.warnings[0]


def test_bands_of_one_name_are_told_apart(raster):
    path = raster("a", Fe=TRUTH, other=1.2 * TRUTH)
    dataset = gdal.Open(path, gdal.GA_Update)
    dataset.GetRasterBand(2).SetDescription("Fe")
    dataset = None
    assert validate(ESTIMATES=[path])["VERDICT"].startswith("Look into a: Fe 2 before use")


def test_samples_in_another_crs(raster):
    estimates = [raster("a", Fe=TRUTH)]
    degrees = point_layer(moved(POINTS + ORIGIN, 32633, 4326), "EPSG:4326", Fe=VALUES)
    found = validate(ESTIMATES=estimates, INPUT=degrees, WORKING_CRS="EPSG:32634")
    assert found["NEAREST_MEAN"] == pytest.approx(validate(ESTIMATES=estimates)["NEAREST_MEAN"], rel=1e-4)


def test_a_3d_raster_beside_its_points_and_one_turned_upside_down(tmp_path):
    z = np.random.default_rng(1).uniform(0, 40, len(POINTS))
    given = {"INPUT": point_layer(POINTS + ORIGIN, z=z, Fe=10 + z), "Z_FIELD": "z"}
    made = run(
        "ordinarykriging",
        **given,
        FIELD="Fe",
        MODEL_TEXT="1 spherical(900, 900, 40)",
        CELL_SIZE=100,
        CELL_HEIGHT=10,
        OUTPUT=tmp_path / "Fe.tif",
        OUTPUT_POINTS=tmp_path / "Fe.gpkg",
    )
    found = validate(
        **given, ESTIMATES=[made["OUTPUT"]], BLOCKS=made["OUTPUT_POINTS"], BLOCK_FIELDS=["estimate"]
    )
    figures = read_layer(found["OUTPUT"])[["cells", "mean", "nearest", "var_ratio"]].to_numpy()
    np.testing.assert_allclose(*figures, rtol=1e-6)
    given["INPUT"] = point_layer(POINTS + ORIGIN, z=z, Fe=50 - z)
    assert "from Z = " in validate(**given, ESTIMATES=[made["OUTPUT"]])["VERDICT"]
    with pytest.raises(QgsProcessingException, match="Set Z_FIELD"):
        validate(ESTIMATES=[made["OUTPUT"]])


def test_a_band_of_something_else_draws_a_warning(raster):
    log = Log()
    validate(log, ESTIMATES=[raster("a", **{"Fe variance": TRUTH})])
    assert "Fe variance, which was taken to estimate Fe" in log.warnings[0]


def test_refusals(raster, tmp_path):
    cases = {
        "nothing to validate": [],
        "none is named after Fe": [raster("a", Cu=TRUTH, Zn=TRUTH)],
        "no block with a value": [raster("b", Fe=TRUTH * np.nan)],
        "does not lie where": [make_raster(tmp_path / "far.tif", TRUTH, CELLS, "EPSG:32634")],
    }
    for words, estimates in cases.items():
        with pytest.raises(QgsProcessingException, match=words):
            validate(ESTIMATES=estimates)


def test_temporary_estimates_are_told_apart_by_their_methods():
    settings = {
        "INPUT": survey(),
        "FIELD": "v",
        "MODEL_TEXT": MODEL,
        "CELL_SIZE": 200,
        "OUTPUT": "TEMPORARY_OUTPUT",
    }
    rivals = [run(name, **settings)["OUTPUT"] for name in ("ordinarykriging", "simplekriging")]
    made = run("validateestimate", INPUT=survey(), FIELDS=["v"], ESTIMATES=rivals, OUTPUT="memory:")
    assert list(read_layer(made["OUTPUT"]).estimate) == [
        "v estimate - Ordinary kriging",
        "v estimate - Simple kriging",
    ]
