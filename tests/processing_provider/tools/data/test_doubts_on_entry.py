"""What importing and compositing notice in a table, and whether the remedies that they name work."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from support import FIXTURES
from support.field_data import field_data
from support.qgis_app import Log, point_layer, read_layer, run

CASES = FIXTURES / "cases"


@pytest.fixture
def saved(tmp_path):
    def saved(table, name="table.csv"):
        (tmp_path / name).write_text(table if isinstance(table, str) else table.to_csv(index=False), "utf-8")
        return tmp_path / name

    return saved


def imported(path, log=None, **settings):
    return run("importsamples", log, INPUT=path, **{"OUTPUT": "memory:", "CRS": "EPSG:32723", **settings})[
        "OUTPUT"
    ]


def composited(collars, intervals, log=None, **settings):
    outputs = {"OUTPUT": "memory:", "PROBLEMS": "memory:"}
    results = run("compositedrillholes", log, COLLARS=collars, INTERVALS=intervals, **outputs, **settings)
    return read_layer(results["OUTPUT"]), read_layer(results["PROBLEMS"])


def statistics(layer, log=None, **settings):
    return read_layer(run("explore", log, INPUT=layer, TABLE="memory:", **settings)["TABLE"]).set_index(
        "field"
    )


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_every_mark_for_not_detected_can_be_recovered(log, tmp_path, suffix):
    layer = imported(CASES / "lod_words.csv", log, OUTPUT=tmp_path / f"a{suffix}")
    (warning,) = log.warnings
    assert "('X', 'LOD')" in warning
    assert "ND_BELOW_DETECTION" in warning
    assert set(read_layer(layer).As_X_lim.dropna()) == {"X"}
    raw = pd.read_csv(CASES / "lod_words.csv").filter(like="As_")
    values = pd.to_numeric(raw.As_X, errors="coerce")
    for flag, expected in ((False, values), (True, values.fillna(values.min() / 2))):
        assert_allclose(statistics(layer, FIELDS=list(raw), ND_BELOW_DETECTION=flag)["mean"], expected.mean())


def test_a_mark_takes_the_headers_limit_and_an_unknown_word_is_kept_but_never_guessed(saved, log):
    rows = "a,500000,7e6,X,X\nb,500100,7e6,10,\nc,500200,7e6,lost,X\nd,500300,7e6,20,\ne,500400,7e6,NA,\n"
    layer = imported(saved("id,x,y,Cu,Checked\nDETECTION,,,0.5,\n" + rows), log)
    table = read_layer(layer).fillna("")
    assert (list(table.Cu_lim), list(table.Checked)) == (
        ["X (<0.5)", "", "lost", "", ""],
        ["X", "", "X", "", ""],
    )
    assert "('lost')" in log.warnings[1]
    assert statistics(layer, FIELD="Cu", ND_BELOW_DETECTION=True)["mean"].Cu == pytest.approx(30.25 / 3)


def test_negative_codes_and_two_fractions_are_named_at_import(log):
    path = CASES / "two_fractions_negative_codes.csv"
    layer = imported(path, log)
    codes, repeats = log.warnings
    assert all(words in codes for words in ("54 values ('-0.4')", "NEGATIVES", "Sb (54)"))
    expression = "\"Fraction\" = 'coarse'"
    assert expression in repeats
    assert layer.setSubsetString(expression)
    assert layer.featureCount() == 48
    raw, table = pd.read_csv(path), read_layer(imported(path, NEGATIVES=1))
    assert_allclose(table.Sb, raw.Sb.where(raw.Sb > 0, 0.2))
    assert (table.Sb_lim == "<0.4").sum() == read_layer(imported(path, NEGATIVES=2)).Sb.isna().sum() == 54


def test_signed_fields_draw_no_warning_and_keep_their_sign(saved, log):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "x": 500_000 + rng.uniform(0, 900, 200),
            "y": 7e6 + rng.uniform(0, 900, 200),
            "RL": rng.choice([-5, 20, 45], 200),
            "Collar_Dip": rng.choice([-60, -90, 10], 200),
            "d13C": rng.normal(-3, 4, 200).round(1),
            "Eh": rng.normal(10, 10, 200).round() * 10,
            "frost": rng.normal(2, 1.2, 200).round().clip(-1),
            "log_Au_ppm": rng.normal(-1, 1, 200).round(2),
        }
    )
    imported(saved(table), log)
    assert not log.warnings
    assert_allclose(read_layer(imported(saved(table), NEGATIVES=1))[list(table)], table)


def test_negative_codes_among_lower_values_are_noticed_in_compositing(log):
    composited(CASES / "negative_codes_collars.csv", CASES / "negative_codes_intervals.csv", log)
    assert "'mo', 14 of 60 values: negative ('-0.005', '-0.001')" in " ".join(log.warnings)


def test_a_code_in_many_columns_draws_one_warning_in_each_tool(log):
    layer = imported(CASES / "all_9999_columns.csv", log)
    later = Log()
    statistics(layer, later)
    for warnings in (log.warnings, later.warnings):
        (warning,) = (each for each in warnings if "-9999" in each)
        assert all(name in warning for name in ("Zn", "As", "Ba", "Bi", "Cd", "MISSING_VALUE"))


@pytest.mark.parametrize(
    ("tool", "outputs"),
    [
        ("anomalies", {"OUTPUT": "memory:"}),
        ("logratios", {"OUTPUT": "memory:", "TOTAL": 1e6}),
        ("correspondenceanalysis", {"OUTPUT": "memory:"}),
    ],
)
def test_other_tools_of_many_fields_warn_once(log, tool, outputs):
    rng = np.random.default_rng(2)
    columns = {
        name: [f"{value:.2f}" for value in rng.lognormal(3, 0.5, 50)] for name in ("Cu", "Zn", "Pb", "Ni")
    }
    for number, cells in enumerate(columns.values()):
        cells[: number + 1] = ["ND"] * (number + 1)
    layer = point_layer(rng.uniform(5e5, 5.01e5, (50, 2)), **columns)
    run(tool, log, INPUT=layer, FIELDS=list(columns), **outputs)
    (warning,) = (each for each in log.warnings if "not detected" in each)
    assert "Zn (2), Pb (3), Ni (4)" in warning


def test_a_row_of_units_reaches_the_compositions(saved, log):
    path = saved("x,y,Fe2O3,Ga\n,,%,mg/kg\n500000,7000000,3,20\n500100,7000000,6,10\n500000,7000100,5,30\n")
    imported(path, log)
    assert "(Ga in mg/kg, Fe2O3 in %)" in log.warnings[0]
    layers = imported(path, UNITS_IN_NAMES=True), imported(path)
    told = {"FIELDS": ["Fe2O3", "Ga"], "UNITS": "Fe2O3 = %; Ga = ppm"}
    named, stated = (
        read_layer(run("logratios", INPUT=layer, OUTPUT="memory:", **settings)["OUTPUT"])
        for layer, settings in zip(layers, ({"FIELDS": ["Fe2O3 %", "Ga mg/kg"]}, told))
    )
    assert_allclose(named, stated)


def test_stray_samples_are_named_at_import(log):
    imported(CASES / "stray_collars_collars.csv", log)
    (warning,) = log.warnings
    assert "'D3' in line 5, at (7200300, 500340), where perhaps X and Y are swapped" in warning
    assert "'D7' in line 9, at (500340000, 7200380), where perhaps X is 1,000 times too large" in warning


@pytest.mark.parametrize(
    "names",
    [
        ["XCOLLAR", "YCOLLAR", "AZ", "DIP"],
        ["Collar_East", "Collar_North", "Azimuth_True", "Inclination (deg)"],
        ["E", "N", "Azimute", "Mergulho"],
        ["MID_X", "Northing_WGS84", "Collar Azi", "Hole_Dip"],
    ],
)
def test_stray_holes_are_problems_and_directions_among_the_assays_are_followed(saved, log, names):
    intervals = pd.read_csv(CASES / "stray_collars_intervals.csv")
    intervals.columns = ["hole", *names, "from", "to", "fe"]
    points, problems = composited(CASES / "stray_collars_collars.csv", saved(intervals), log)
    assert list(problems.hole) == ["D3", "D7"]
    assert list(points)[9:-3] == ["fe", "fe_len"]
    first = points[points.hole == "D0"]
    depths, dip = (first["from"] + first["to"]) / 2, np.radians(70)
    assert_allclose(
        first[["x", "z"]].T, [500_100 + depths * np.cos(dip), 600 - depths * np.sin(dip)], rtol=1e-12
    )
    assert "vertical" not in log.text


def test_a_survey_outranks_the_intervals_and_bedding_is_no_holes_direction(saved):
    collars = saved("hole,x,y,z,Collar_Azimuth,Collar_Dip\nA,0,0,0,,\nB,50,0,0,,\nC,90,0,0,0,-90\n", "c.csv")
    surveys = saved("hole,at,az,dip\nA,0,0,-90\n", "s.csv")
    rows = "A,0,2,90,30,1,2\nB,0,2,10,20,1,2\nB,2,4,200,70,1,2\nC,0,2,90,30,1,2\n"
    points, problems = composited(collars, saved("hole,from,to,az,dip,N,Y_ppm\n" + rows), SURVEYS=surveys)
    assert_allclose(
        points[["x", "z", "N", "Y_ppm"]],
        [[0, -1, 1, 2], [50, -1, 1, 2], [50, -3, 1, 2], [90, -1, 1, 2]],
        atol=1e-9,
    )
    found = problems.groupby("hole").problem.agg(" ".join)
    assert list(found.index) == ["B", "C"]
    assert "swing too much" in found.B
    assert "Different directions" in found.C


def test_every_field_with_negative_codes_in_published_data_is_in_one_warning(log):
    path = field_data("gswa/sediments.csv")
    imported(path, log, CRS="EPSG:4283")
    assays = pd.read_csv(path).filter(regex="_p")
    (missing,), (limits,) = (
        [each for each in log.warnings if name in each] for name in ("MISSING_VALUE", "NEGATIVES")
    )
    for warning, coded in ((missing, assays == -9999), (limits, (assays < 0) & (assays != -9999))):
        assert all(f" {name} ({count:,})" in warning for name, count in coded.sum().items() if count)
    later = Log()
    collars, surveys, intervals = (
        field_data(f"copper_creek/{name}.csv") for name in ("collar", "survey", "assay")
    )
    run(
        "compositedrillholes",
        later,
        COLLARS=collars,
        SURVEYS=surveys,
        INTERVALS=intervals,
        PROBLEMS="memory:",
    )
    (warning,) = (each for each in later.warnings if "NEGATIVES" in each)
    assert all(name in warning for name in ("Cu_pct", "Mo_pct", "Ag_ppm", "Au_ppm"))
