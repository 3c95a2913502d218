import numpy as np
import pytest
from numpy.testing import assert_array_equal
from osgeo import gdal
from qgis.core import QgsProcessingException

from jazida.algorithms.results.colours import Classes
from jazida.processing_provider.outputs.styles import point_style
from support.qgis_app import Log, point_layer, read_layer, read_raster, run

POINTS = np.random.default_rng(0).random((50, 2)) * 100
NUMBERS = np.digitize(POINTS[:, 0], [30, 70]) + 1
NAMES = ["basalt", "ore <b>", "schist"]


def simulate(log=None, **settings):
    layer = point_layer(POINTS, None, rock=[NAMES[number - 1] for number in NUMBERS], z=POINTS[::-1, 1] / 5)
    settings = {"FIELD": "rock", "MODEL_TEXT": "0.2 spherical(50)", "REALIZATIONS": 4, **settings}
    return run("indicatorsimulation", log, INPUT=layer, **settings)


def test_bands_hold_named_classes_that_can_be_summarized(tmp_path):
    path = simulate(CELL_SIZE=5, OUTPUT=tmp_path / "a.tif", REPORT=tmp_path / "a.html")["OUTPUT"]
    dataset, drawn = gdal.Open(path), read_raster(path)
    assert dataset.GetRasterBand(4).GetDescription() == "rock #4"
    assert dataset.GetRasterBand(4).GetCategoryNames()[1:] == NAMES
    frequencies = read_raster(run("summarizerealizations", INPUT=path, OUTPUT=tmp_path / "b.tif")["OUTPUT"])
    assert_array_equal(frequencies, [(drawn == number).mean(axis=0) for number in (1, 2, 3)])
    assert frequencies[0, :, :3].mean() > 0.8 and frequencies[2, :, -3:].mean() > 0.8
    report = (tmp_path / "a.html").read_text()
    assert f">{np.mean(drawn == 3):.1%}<" in report and "<b>" not in report


@pytest.mark.parametrize("conditional", [True, False])
def test_samples_are_honoured_only_when_asked(conditional):
    results = simulate(TARGETS=point_layer(POINTS, None), OUTPUT_POINTS="memory:", CONDITIONAL=conditional)
    assert (read_layer(results["OUTPUT_POINTS"]).filter(like="sim_").T == NUMBERS).all(
        axis=None
    ) == conditional


def test_points_are_styled_by_class():
    layer = point_layer(POINTS, None, sim_1=NUMBERS)
    point_style("sim_1", Classes(NAMES), NUMBERS).postProcessLayer(layer, None, None)
    assert [(each.value(), each.label()) for each in layer.renderer().categories()] == [*enumerate(NAMES, 1)]


def test_blocks_in_3d_hold_whole_classes(tmp_path):
    log, grid = Log(), {"CELL_SIZE": 25, "CELL_HEIGHT": 10, "BLOCK_POINTS": 2, "BLOCK_POINTS_Z": 2}
    results = simulate(log, Z_FIELD="z", OUTPUT=tmp_path / "a.tif", REPORT=tmp_path / "a.html", **grid)
    drawn = read_raster(results["OUTPUT"])
    assert len(drawn) > 4 and set(np.unique(drawn)) == {1, 2, 3}
    assert "fills most of its points" in log.text and "<th>Blocks</th>" in (tmp_path / "a.html").read_text()


def test_the_seed_alone_decides(tmp_path, monkeypatch):
    def drawn(threads, seed):
        monkeypatch.setattr("jazida.algorithms.runtime.parallel.MAX_THREADS", threads)
        return read_raster(
            simulate(CELL_SIZE=3, SEED=seed, OUTPUT=tmp_path / f"{threads}{seed}.tif")["OUTPUT"]
        )

    assert (drawn(1, 1) == drawn(8, 1)).all() and (drawn(1, 1) != drawn(1, 2)).any()


@pytest.mark.parametrize(
    ("settings", "reason"),
    [({"MODEL_TEXT": "1 power(100)"}, "no sill"), ({"CELL_SIZE": 0.02, "REALIZATIONS": 60_000}, "disk")],
)
def test_refusals(tmp_path, settings, reason):
    with pytest.raises(QgsProcessingException, match=reason):
        simulate(OUTPUT=tmp_path / "a.tif", **settings)
    assert not list(tmp_path.iterdir())
