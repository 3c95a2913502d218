"""Fields and rasters that are not what a tool takes them for: other units, dates, bearings, mixed kinds of sample."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import QgsField, QgsProcessingException
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, QTime, QVariant

from jazida.algorithms.notation.field_kinds import warn_of_directions
from jazida.algorithms.runtime.journal import Journal
from support import ROOT
from support.estimators import MODEL, POINTS
from support.every_tool import CALLS, Inputs, output_files
from support.field_data import field_data
from support.qgis_app import make_raster, point_layer, read_layer, read_raster, run

CELLS = (500_000, 100, 0, 5_000_000, 0, -100)
# The rest take rasters, or a file.
READ_FIELDS = sorted(
    set(CALLS)
    - {"dynamicclassification", "gradetonnage", "importsamples", "massbalance", "summarizerealizations"}
)


def case(name):
    table = pd.read_csv(ROOT / "tests" / "fixtures" / "cases" / f"{name}.csv")
    return table, point_layer(table[["Easting", "Northing"]], "EPSG:32723", **table)


def said(tool, given, log, stop_at):
    """All that a run says, up to the warning that is awaited."""
    log.pushWarning = lambda text: (log.warnings.append(text), stop_at in text and log.cancel())
    try:
        run(tool, log, **CALLS[tool](given), **output_files(tool, given.folder / "out", report=False))
    except QgsProcessingException as error:
        log.warnings.append(str(error))
    return log.text


def named_raster(path, values, *names):
    dataset = gdal.Open(make_raster(path, values, CELLS), gdal.GA_Update)
    for number, name in enumerate(names, 1):
        dataset.GetRasterBand(number).SetDescription(name)
    return str(path)


def test_units_in_names_give_the_right_remainder_and_come_back(log):
    table, layer = case("units_mgkg")
    fields = ["Fe2O3_%", "MnO_%", "Ga_mgkg", "Au_ugkg"]
    closed = read_layer(run("logratios", log, INPUT=layer, FIELDS=fields, TRANSFORM=0)["OUTPUT"])
    assert_allclose(closed.remainder_closed, 100 - table[fields] @ [1, 1, 1e-4, 1e-7])
    assert not log.warnings and "Ga_mgkg in ppm; Au_ugkg in ppb" in log.text
    there = run("logratios", INPUT=layer, FIELDS=fields, TRANSFORM=2)
    ratios = there["OUTPUT"].fields().names()[-5:]
    back = run(
        "logratios",
        INPUT=there["OUTPUT"],
        FIELDS=ratios,
        TRANSFORM=2,
        INVERSE=True,
        PARTS=there["OUTPUT_PARTS"],
    )
    assert_allclose(read_layer(back["OUTPUT"])[[f"{name}_back" for name in fields]], table[fields])


def test_maps_in_mixed_units_close_and_balance(tmp_path):
    table, _ = case("units_mgkg")
    fields, coarse = ["Fe2O3_%", "MnO_%", "Ga_mgkg"], np.linspace(30, 60, len(table))
    layer = point_layer(table[["Easting", "Northing"]], **table, coarse=coarse, fine=100 - coarse)
    common = {"INPUT": layer, "MODEL_TEXT": MODEL, "CELL_SIZE": 200}
    parts = run("ilrkriging", **common, FIELDS=fields, OUTPUT=tmp_path / "parts.tif")["OUTPUT"]
    assert_allclose(np.tensordot([1, 1, 1e-4, 1], read_raster(parts), 1), 100, rtol=1e-6)
    masses = run("ilrkriging", **common, FIELDS=["coarse", "fine"], OUTPUT=tmp_path / "masses.tif")["OUTPUT"]
    head = run(
        "massbalance", INPUT=masses, CHEMISTRY=[parts], FRACTIONS="coarse", OUTPUT=tmp_path / "head.tif"
    )
    assert_allclose(read_raster(head["OUTPUT"]), read_raster(parts), rtol=1e-5)


def test_a_unit_in_a_fields_alias_is_read(log):
    layer = point_layer(POINTS[:3], Fe_pct=[5, 6, 7], Ga=[10, 20, 30])
    layer.setFieldAlias(1, "Gallium (mg/kg)")
    closed = read_layer(run("logratios", log, INPUT=layer, FIELDS=["Fe_pct", "Ga"], TRANSFORM=0)["OUTPUT"])
    assert_allclose(closed.remainder_closed, [94.999, 93.998, 92.997])


def test_one_sum_over_the_total_is_named_and_left_out(log, tmp_path):
    table, layer = case("one_oxide_sum_over")
    fields = ["SiO2_%", "Al2O3_%", "Fe2O3_%"]
    (row,) = np.flatnonzero(table[fields].sum(axis=1) > 103)
    common = {"FIELDS": fields, "MODEL_TEXT": MODEL, "CELL_SIZE": 200}
    whole = run("ilrkriging", log, INPUT=layer, **common, OUTPUT=tmp_path / "a.tif")
    assert f"row {row + 1} (sum 111.5)" in log.warnings[0] and "ppm" not in log.text
    rest = table.drop(row)
    layer = point_layer(rest[["Easting", "Northing"]], "EPSG:32723", **rest)
    without = run("ilrkriging", INPUT=layer, **common, OUTPUT=tmp_path / "b.tif")
    assert_allclose(read_raster(whole["OUTPUT"]), read_raster(without["OUTPUT"]))


@pytest.mark.parametrize(("unit", "is_warned"), [(0, True), (1, False)])
def test_tonnes_of_metal_doubt_a_unit_that_the_name_denies(tmp_path, log, unit, is_warned):
    grades = named_raster(tmp_path / "a.tif", [[1.0, 2.0]], "Au_gpt")
    run("gradetonnage", log, INPUT=grades, THICKNESS=1, DENSITY=2, GRADE_UNIT=unit, OUTPUT="memory:")
    assert ("Au_gpt is in ppm" in log.text) == is_warned


class Typed(Inputs):
    """Its variable has a type of Qt's."""

    def __init__(self, folder, kind, make):
        super().__init__(folder)
        object.__setattr__(self, "_typed", (kind, make))

    def _selection(self, layer):
        kind, make = self._typed
        if (index := layer.fields().indexOf(self.name)) >= 0:
            provider = layer.dataProvider()
            provider.deleteAttributes([index])
            provider.addAttributes([QgsField(self.name, kind)])
            layer.updateFields()
            provider.changeAttributeValues(
                {k: {len(layer.fields()) - 1: make(k)} for k in layer.allFeatureIds()}
            )
        return layer


@pytest.mark.parametrize(
    "name", sorted(set(READ_FIELDS) - {"correspondenceanalysis"})
)  # there, dates are classes
def test_a_date_is_called_a_date(name, tmp_path, log):
    given = Typed(tmp_path, QVariant.Date, QDate(2020, 1, 1).addDays)
    assert "'v' holds dates, not numbers" in said(name, given, log, "holds")


@pytest.mark.parametrize(
    ("kind", "make", "words"),
    [
        (QVariant.DateTime, QDateTime(QDate(2020, 1, 1), QTime(8, 0)).addSecs, "dates with times"),
        (QVariant.Time, QTime(8, 0).addSecs, "times of day"),
        (QVariant.ByteArray, lambda k: QByteArray(bytes([k, 1])), "binary data"),
        (QVariant.StringList, lambda k: [str(k), "2"], "lists"),
        (QVariant.String, lambda k: f"{k % 28 + 1}/03/2020", "dates"),
        (QVariant.String, lambda k: f"2020-03-{k % 28 + 1:02}T08:00:00Z", "dates"),
    ],
)
def test_other_kinds_are_named(kind, make, words, tmp_path, log):
    assert f"'v' holds {words}, not numbers" in said(
        "ordinarykriging", Typed(tmp_path, kind, make), log, "holds"
    )


@pytest.mark.parametrize(
    "name", sorted(set(READ_FIELDS) - {"stratigraphiccoordinates"})
)  # it reads elevations
def test_bearings_across_north_draw_a_warning(name, given, log):
    bearings = np.linspace(348, 411, len(given.values)) % 360
    assert "'v' looks like directions" in said(name, given.but(values=bearings.tolist()), log, "directions")


def directions(values, name):
    journal = Journal()
    warn_of_directions(np.asarray(values, dtype=float), name, journal)
    return " ".join(journal.warnings)


def test_directions_are_told_by_their_spread_or_their_name():
    rng = np.random.default_rng(0)
    assert 'if("v" > ' in directions(np.degrees(rng.vonmises(0.2, 4, 80)) % 360, "v")
    assert "-180° and 180°" in directions(np.degrees(rng.vonmises(np.pi, 4, 80)), "v")
    assert 'sin(radians("Aspect"))' in directions([-1, *rng.uniform(0, 360, 80)], "Aspect")
    assert '"strike" - 180' in directions(rng.normal(0, 15, 80) % 180, "strike")
    assert not directions(rng.normal(120, 15, 80), "azimuth")


def test_grades_that_end_near_360_are_no_directions():
    rng = np.random.default_rng(0)
    for _ in range(500):
        grades = rng.lognormal(0, rng.uniform(0.3, 2), rng.integers(30, 500))
        assert not directions(np.round(grades * rng.uniform(340, 360) / grades.max(), 1), "Zn")


@pytest.mark.parametrize(
    "name",
    [
        "kola_chorizon",
        "colorado_soils_censored",
        "windarling",
        "blastholes",
        "usgs_midwest",
        "gswa/sediments",
        "rio_magnetic",
        "scotland_temp",
        "namerica_rain",
        "nitrate_wells",
    ],
)
def test_no_real_measurement_looks_like_directions(name):
    table = pd.read_csv(field_data(f"{name}.csv")).apply(pd.to_numeric, errors="coerce")
    assert [column for column in table if directions(table[column][table[column] > -999], column)] == []


@pytest.mark.parametrize("name", ["ordinarykriging", "variogram", "decluster", "ilrkriging", "anomalies"])
def test_the_column_that_tells_repeated_rows_apart_is_named(name, given, log):
    count = len(given.points) // 4
    meshes = np.repeat(["<63", "63-180", "180-500", "it's coarse"], count).tolist()
    stacked = given.take(range(4 * count))
    stacked = stacked.but(
        points=np.tile(given.points[:count], (4, 1)), others={**stacked.others, "Mesh": meshes}
    )
    text = said(name, stacked, log, "differ in")
    assert f"At {count} places, the rows differ in 'Mesh'" in text and "holes" not in text


def test_the_filter_that_is_advised_keeps_one_fraction(log):
    _, layer = case("two_fractions_negative_codes")
    call = {
        "INPUT": layer,
        "FIELD": "Cu",
        "MODEL_TEXT": MODEL,
        "CELL_SIZE": 200,
        "OUTPUT": "TEMPORARY_OUTPUT",
    }
    with pytest.raises(QgsProcessingException, match="differ in 'Fraction'"):
        run("ordinarykriging", **call, DUPLICATES=4)
    run("ordinarykriging", log, **call)
    assert layer.setSubsetString(log.warnings[0].split("enter ")[1].rstrip("."))
    run("ordinarykriging", **call, DUPLICATES=4)
    assert layer.featureCount() == 48


def test_holes_are_still_suspected_where_only_the_rock_changes(log):
    rocks = (["clay"] * 10 + ["sand"] * 10) * 8
    layer = point_layer(np.repeat(POINTS[:8], 20, axis=0), v=np.arange(160) % 23, rock_type=rocks)
    run("decluster", log, INPUT=layer, FIELD="v", OUTPUT="memory:")
    assert "down holes" in log.text and "rock_type" not in log.text


def test_grades_are_not_classified_in_silence(tmp_path, log):
    grades = np.random.default_rng(0).uniform(4, 67, (6, 6))
    run("dynamicclassification", log, INPUT=named_raster(tmp_path / "a.tif", grades, "Cu"), TABLE="memory:")
    assert "If it is a grade, these classes mean nothing" in log.warnings[0]
    with pytest.raises(QgsProcessingException, match="'Au_ppm' is a grade in ppm"):
        run("dynamicclassification", INPUT=named_raster(tmp_path / "b.tif", grades / 100, "Au_ppm"))


def test_probabilities_of_a_grade_are_taken_for_what_they_are(given, log):
    samples = given.but(name="Cu_ppm").one_field()
    for tool, output in ("indicatorkriging", "EXCEEDANCE"), ("categoricalkriging", "OUTPUT"):
        made = run(tool, **samples, CUTOFFS="5", CELL_SIZE=200, **{output: given.folder / f"{tool}.tif"})
        run("dynamicclassification", log, INPUT=made[output], TABLE="memory:")
    assert "grade" not in log.text


def test_grades_are_refused_as_shares(given):
    with pytest.raises(QgsProcessingException, match="Shares must sum to 1"):
        run("categoricalkriging", **given.two_fields())
    grades = named_raster(
        given.folder / "a.tif", np.random.default_rng(0).uniform(4, 67, (2, 6, 6)), "a", "b"
    )
    with pytest.raises(QgsProcessingException, match="does not close"):
        run("massbalance", INPUT=grades, CHEMISTRY=[grades], FRACTIONS="a")
