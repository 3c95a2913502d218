import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.estimators import EXTENT, MODEL, POINTS, VALUES
from support.qgis_app import Log, make_raster, point_layer, read_layer, read_raster, run
from support.stacks import CELLS, make_stack

# Realization n has n blocks of grade n, and the rest of its ten blocks are barren.
STEPS = np.array([np.where(np.arange(10) < n, n, 0.0) for n in (3, 9, 0, 5, 1, 10, 7, 2, 8, 4, 6)])


def centres(rows, columns):
    row, column = np.indices((rows, columns)).reshape(2, -1)
    return np.column_stack([CELLS[0] + 5 + 10 * column, CELLS[3] - 5 - 10 * row])


@pytest.mark.parametrize("form", ["raster", "parts in 3D", "foreign", "points"])
def test_percentile_curves_worked_by_hand(tmp_path, form):
    path, settings = tmp_path / "a.tif", {"THICKNESS": 5}
    if form == "raster":
        settings |= {"INPUT": make_stack(path, STEPS.reshape(11, 1, 1, 2, 5)), "REPORT": tmp_path / "a.html"}
    elif form == "parts in 3D":
        parts = np.stack([100 - STEPS, STEPS], axis=1).reshape(11, 2, 2, 1, 5)
        settings = {"INPUT": make_stack(path, parts, ["rest", "Cu"]), "VARIABLE": "Cu"}
    elif form == "foreign":
        settings |= {
            "INPUT": make_raster(path, STEPS.reshape(11, 2, 5), CELLS),
            "BANDS_ARE_REALIZATIONS": True,
        }
    else:
        fields = {f"sim_{n}": values for n, values in enumerate(STEPS, 1)}
        settings |= {"BLOCKS": point_layer(centres(2, 5), **fields), "REALIZATION_FIELDS": list(fields)}
    log = Log()
    made = run("gradetonnage", log, DENSITY=2, CUTOFFS="0 0.5 11", OUTPUT="TEMPORARY_OUTPUT", **settings)
    table = read_layer(made["OUTPUT"])
    expected = {
        "tonnes": [[10_000] * 3, [1000, 5000, 9000], [0] * 3],
        "grade": [[0.1, 2.5, 8.1], [1.9, 5.5, 9.1], [np.nan] * 3],
        "metal": [[10, 250, 810], [10, 250, 810], [0] * 3],
    }
    for key, curves in expected.items():
        np.testing.assert_allclose(table[[f"{key}_p{percent}" for percent in (10, 50, 90)]], curves)
    np.testing.assert_allclose(
        table.loc[1, ["blocks", "tonnes", "grade", "metal"]].tolist(), [5, 5000, 7, 350]
    )
    assert not log.warnings
    if "REPORT" in settings:
        assert "is 5,000 t, and 80% of them give 1,000 to 9,000 t" in settings["REPORT"].read_text()


def test_class_numbers_are_not_taken_for_grades(tmp_path):
    with pytest.raises(QgsProcessingException, match="holds classes"):
        run("gradetonnage", INPUT=make_stack(tmp_path / "a.tif", np.ones((2, 1, 1, 2, 2)), classes=["ore"]))


def test_the_mean_of_realizations_stands_beside_kriging(tmp_path):
    random = np.random.default_rng(0)
    truth, noise = random.uniform(40, 60, (6, 8)), random.uniform(-30, 30, (6, 8))
    iron = np.array([truth + noise, truth - noise, truth])
    stack = make_stack(tmp_path / "a.tif", np.stack([100 - iron, iron], axis=1)[:, :, None], ["rest", "Fe"])
    kriged = make_raster(tmp_path / "Fe.tif", truth * 1.2, CELLS)
    samples = point_layer(centres(6, 8), Fe=truth.ravel())
    made = run(
        "validateestimate", INPUT=samples, FIELDS=["Fe"], ESTIMATES=[stack, kriged], OUTPUT="TEMPORARY_OUTPUT"
    )
    table = read_layer(made["OUTPUT"])
    assert table.estimate[0].endswith("(E-type): Fe")
    np.testing.assert_allclose(table.bias_pct, [0, 20], atol=1e-9)
    np.testing.assert_allclose([table.maximum[0], made["CLOSURE_GAP"]], [truth.max(), 0], atol=1e-9)


def test_parts_named_after_sieves_are_not_taken_for_realizations(tmp_path, log):
    sieves = {"mesh #100": VALUES * 3, "mesh #200": 100 - VALUES * 3}
    settings = {"FIELDS": list(sieves), "CLOSURE": 1, "MODEL_TEXT": MODEL, "EXTENT": EXTENT, "CELL_SIZE": 200}
    path = run("ilrkriging", INPUT=point_layer(POINTS, **sieves), OUTPUT=tmp_path / "a.tif", **settings)[
        "OUTPUT"
    ]
    table = read_layer(run("gradetonnage", log, INPUT=path, CUTOFFS="0", OUTPUT="memory:")["OUTPUT"])
    assert table.grade[0] == pytest.approx(read_raster(path)[0].mean())
    assert "several variables (mesh #100, mesh #200)" in log.text
