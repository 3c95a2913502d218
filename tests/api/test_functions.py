"""Ordinary kriging as four plain functions."""

import dataclasses
import inspect
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from distributed import Client
from numpy.testing import assert_allclose, assert_array_equal

from jazida import api
from support.estimators import ESTIMATORS, EXTENT, MODEL, POINTS, VALUES, survey
from support.qgis_app import read_layer, run

TABLE = pd.DataFrame({"east": POINTS[:, 0], "north": POINTS[:, 1], "v": VALUES}, index=range(100, 140))
BOUNDS = 500_000, 5_000_000, 501_000, 5_000_800

# A promise to users: an optional argument may be added, and nothing else changed.
SIGNATURES = {
    "read_samples": "(table, *, x, y, value, crs=None, below_detection='half_limit', nd_below_detection=False, "
    "negatives='keep', missing_value=None, duplicates='mean')",
    "fit_model": "(samples)",
    "krige": "(samples, *, model, cell_size=None, extent=None, max_neighbours=None, radius=None, executor=None)",
    "cross_validate": "(samples, *, model, folds=None, max_neighbours=None, radius=None, executor=None)",
}
ATTRIBUTES = {
    api.Samples: "name table crs",
    api.Map: "estimate variance x y extent crs",
    api.Validation: "table statistics",
}


def read(table=TABLE, **options):
    return api.read_samples(table, **{"x": "east", "y": "north", "value": "v", **options})


def test_the_public_names_are_frozen():
    assert set(api.__all__) >= {"InputError", *SIGNATURES}
    for name, frozen in SIGNATURES.items():
        parameters = inspect.signature(getattr(api, name)).parameters.values()
        assert str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters])) == frozen
    for result, names in ATTRIBUTES.items():
        assert [field.name for field in dataclasses.fields(result)] == names.split()


def test_the_map_and_its_validation_are_the_toolboxs():
    grid = api.krige(read(), model=MODEL, cell_size=10, extent=BOUNDS, max_neighbours=9, radius=150)
    bands, _ = ESTIMATORS[0].map(EXTENT=EXTENT, CELL_SIZE=10, MAX_NEIGHBOURS=9, RADIUS=150)
    assert_allclose([grid.estimate, grid.variance], bands, rtol=1e-6)
    assert (grid.extent, grid.x[0], grid.y[0]) == (BOUNDS, 500_005, 5_000_795)
    check = api.cross_validate(read(), model=MODEL, folds=4)
    results = run(
        "ordinarykriging", INPUT=survey(), FIELD="v", MODEL_TEXT=MODEL, FOLDS=4, CROSS_VALIDATION="memory:"
    )
    assert_allclose(check.table["z_score"], read_layer(results["CROSS_VALIDATION"])["z_score"])
    assert check.statistics["rmse"] == pytest.approx(results["RMSE"])


def test_laboratory_text_blanks_and_duplicates():
    table = TABLE.astype({"v": object})
    table.loc[100:103, "v"] = ["<0,5", pd.NA, "-999", "7,5"]
    table.loc[104, ["east", "north"]] = table.loc[103, ["east", "north"]]
    found = read(table, below_detection="limit", missing_value=-999, duplicates="highest").table["value"]
    assert found.head(3).to_dict() == {100: 0.5, 103: 7.5, 105: VALUES[5]}


def test_degrees_without_a_crs_draw_a_warning():
    with pytest.warns(UserWarning, match="longitude and latitude"):
        read(TABLE.assign(east=TABLE.east / 1e5, north=TABLE.north / 1e5))


@pytest.mark.parametrize(
    "make",
    [
        lambda: ThreadPoolExecutor(2),
        lambda: Client(
            processes=False,
            n_workers=1,
            dashboard_address=None,
            host="127.0.0.1",
            protocol="tcp://",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            set_as_default=False,
        ),
    ],
    ids=["threads", "Dask"],
)
def test_an_executor_does_the_tiles(make, monkeypatch):
    expected, calls = api.krige(read(), model=MODEL, cell_size=10, extent=BOUNDS), []
    with make() as executor:
        submit = executor.submit
        monkeypatch.setattr(executor, "submit", lambda *job, **more: calls.append(1) or submit(*job, **more))
        found = api.krige(read(), model=MODEL, cell_size=10, extent=BOUNDS, executor=executor)
    assert_array_equal(found.estimate, expected.estimate)
    assert len(calls) >= 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: read(value="Zn"), "one column 'Zn'"),
        (lambda: read(negatives="drop"), "keep, below_detection, skip"),
        (lambda: read(TABLE.assign(v=1)), "constant"),
        (lambda: read(TABLE.head(0)), "Too few"),
        (lambda: read(crs="EPSG:32633"), "can crash QGIS"),
        (lambda: api.krige(read(), model=MODEL, cell_size=-1), "above 0"),
        (lambda: api.krige(read(), model=MODEL, max_neighbours=-1), "Give a count"),
        (lambda: api.krige(read(), model=MODEL, extent=(1, 1, 0, 0)), "no area"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(api.InputError, match=message):
        call()


def test_a_wild_value_is_named_with_only_the_remedies_that_the_function_has():
    with pytest.warns(UserWarning) as said:
        read(TABLE.assign(v=[9000, *VALUES[1:]]))
    [text] = [str(each.message) for each in said if "wild value" in str(each.message)]
    assert "row 1 (9000)" in text and "`missing_value`" in text and "CAP" not in text.upper()
