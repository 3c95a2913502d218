import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.qgis_app import make_layer, moved, read_layer, run

COLLARS = "hole,x,y,z\nA,1000,2000,100\n"


@pytest.fixture
def composite(tmp_path, log):
    def composite(intervals, collars=COLLARS, surveys=None, **settings):
        for name, table in {"COLLARS": collars, "SURVEYS": surveys, "INTERVALS": intervals}.items():
            settings[name] = table
            if isinstance(table, str):
                settings[name] = tmp_path / f"{name}.csv"
                settings[name].write_text(table, encoding="utf-8")
        outputs = {"OUTPUT": "memory:", "PROBLEMS": "memory:"}
        results = run("compositedrillholes", log, **{**outputs, **settings})
        return read_layer(results["OUTPUT"]), read_layer(results["PROBLEMS"])

    return composite


@pytest.mark.parametrize(("rule", "grades"), [(0, [0.1, 3]), (1, [0.2, 3]), (2, [3])])
def test_imported_censoring_follows_the_rule_and_is_no_assay_itself(composite, rule, grades):
    points, _ = composite("hole,from,to,Au,Au_lim\nA,0,1,0.1,<0.2\nA,1,2,3,\n", BELOW_DETECTION=rule)
    assert (list(points.filter(like="Au")), list(points.Au)) == (["Au", "Au_len"], grades)


def test_portuguese_text_tables_need_no_settings(composite, log):
    points, problems = composite(
        "Furo;Amostra;De;Até;Au;Lito\nF1;7;0;1,5;<0,2;SAP\nF1;8;1,5;3;2,5;BX1\nF1;9;3;4,5;;BX1\n",
        "Furo;Leste;Norte;Cota\nF1;1000,5;2000;100\n",
        "Furo;Profundidade;Azimute;Mergulho\nF1;0;90;-30\n",
    )
    assert list(points)[:-3] == [
        "hole",
        "from",
        "to",
        "length",
        "x",
        "y",
        "z",
        "z_from",
        "z_to",
        "Au",
        "Au_len",
    ]
    np.testing.assert_allclose(points[["Au", "Au_len", "z"]], [[0.1, 1.5, 99.625], [2.5, 1.5, 98.875]])
    np.testing.assert_allclose(points.x, 1000.5 + np.array([0.75, 2.25]) * 0.75**0.5)
    np.testing.assert_array_equal(points[["x", "y", "z"]], points[["_x", "_y", "_z"]])
    assert problems.empty
    assert "Negative dips point down" in log.text


def test_each_fault_is_reported_by_hole(composite, log, tmp_path):
    points, problems = composite(
        "hole,from,to,v\ndh 1,0,2,1\nDH1,1,2,3\nDH1,4,3,9\nB,0,2,5\nC,0,2,5\nD,0,2,5\n<b>,0,2,5\n,0,1,1\nE,0,2,1\n",
        "hole,x,y,z\nDH1,1000,0,0\nB,1010,0,0\nB,1010,0,0\nC,1020,0,0\nC,1025,0,0\nD,1,,0\nE,9,9,9\nF,5,5,5\n",
        "hole,at,az,dip\nDH1,0,,90\nDH1,1,0,120\nE,0,0,80\nE,1,0,-80\n",
        LENGTH=2,
        REPORT=tmp_path / "report.html",
    )
    assert dict(zip(points.hole, points.v)) == {"DH1": 1.5, "B": 5}
    assert problems.groupby("hole").problem.agg(set).to_dict() == {
        "<b>": {"No collar"},
        "B": {"Duplicate collars at one place", "No survey"},
        "C": {"Duplicate collars at different places"},
        "D": {"Collar without X, Y or Z"},
        "DH1": {
            "Names that differ in case or spaces",
            "Overlapping intervals",
            "Reversed interval",
            "Survey station without a valid depth, azimuth or dip",
        },
        "E": {"Hole doubles back between survey stations"},
        "F": {"No intervals"},
        "INTERVALS": {"Rows without a hole name"},
    }
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "Reversed interval (1), in 'DH1'" in log.text
    assert "4 to 3, row 3" in report
    assert "<b>" not in report


def test_categories_become_shares_and_domains_are_not_crossed(composite):
    intervals = "hole,from,to,v,rock\nA,0,1,1,clay\nA,1,4,5,ore\nA,4,6,,ore\n"
    points, _ = composite(intervals, LENGTH=4, CATEGORY_FIELDS=["rock"])
    np.testing.assert_allclose(
        points[["v", "rock_clay", "rock_ore", "rock_len"]], [[4, 0.25, 0.75, 4], [np.nan, 0, 1, 2]]
    )
    points, _ = composite(intervals, LENGTH=4, DOMAIN_FIELD="rock")
    assert points.rock.tolist() == ["clay", "ore", "ore"]
    np.testing.assert_allclose(points[["to", "v"]], [[1, 1], [5, 5], [6, np.nan]])


def test_collars_in_degrees_with_their_own_direction_on_benches(composite):
    collars = make_layer(["POINT Z(15 45 103)"], "EPSG:4326", "PointZ", hole=[12.0], az=[0.0], dip=[-30.0])
    points, _ = composite("hole,from,to,z\n12,0,26,1\n", collars, METHOD=1, LENGTH=5, FIELDS=["z"])
    np.testing.assert_allclose(points[["to", "z_to", "z_2"]], [[6, 100, 1], [16, 95, 1], [26, 90, 1]])
    east, north = moved(np.array([[15.0, 45.0]]), 4326, 32633)[0]
    np.testing.assert_allclose(points[["x", "y"]].iloc[0], [east, north + 3 * 0.75**0.5], atol=1e-3, rtol=0)


@pytest.mark.parametrize(
    ("intervals", "settings", "message"),
    [
        ("hole,top,to,v\nA,0,1,1\n", {}, "FROM_FIELD.*hole, top, to, v"),
        ("hole,from,to,v\nB,0,1,1\n", {}, "COLLARS has the holes 'A', and INTERVALS has 'B'"),
        ("hole,from,to,v\n", {}, "No hole has both"),
        ("hole,from,to,rock\nA,0,1,ore\n", {}, "CATEGORY_FIELDS"),
        ("hole,from,to,v\nA,0,100,1\n", {"LENGTH": 1e-6}, "100,000,000 composites"),
        ("hole,from,to,v\nA,0,1,1\nA,1,9,\n", {"LENGTH": 9}, "Lower MIN_RECOVERY"),
        ('hole,from,to,v\nA,0,1,1.5\nA,1,2,"1,5"\n', {}, "mixes decimal points"),
    ],
)
def test_refusals(composite, intervals, settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        composite(intervals, **settings)


def test_a_background_value_fills_blank_intervals_only_when_asked(composite, log):
    intervals = "hole,from,to,v\nA,0,3,4\nA,3,4,\n"
    assert composite(intervals, LENGTH=4)[0].v.tolist() == [4]
    assert composite(intervals, LENGTH=4, UNASSAYED_VALUE=0)[0].v.tolist() == [3]
    assert "were given 0 (UNASSAYED_VALUE)" in log.text


def test_a_mine_grid_is_still_one_after_a_geopackage(composite, log, tmp_path):
    path = tmp_path / "composites.gpkg"
    composite("hole,from,to,v\nA,0,1,1\nA,1,2,2\nA,2,3,4\n", OUTPUT=path)
    settings = {"FIELD": "v", "Z_FIELD": "z", "MODEL_TEXT": "1 spherical(5)", "CELL_SIZE": 1}
    raster = run("ordinarykriging", log, INPUT=path, OUTPUT=tmp_path / "v.tif", **settings)["OUTPUT"]
    assert gdal.Open(raster).GetProjection() == ""
    assert "degrees" not in log.text


@pytest.mark.parametrize("settings", [{"DOMAIN_FIELD": "rock"}, {"FIELDS": ["blank", "v"]}])
def test_a_report_is_made_of_empty_and_constant_fields(composite, tmp_path, settings):
    composite("hole,from,to,blank,v,rock\nA,0,1,,2,ore\n", REPORT=tmp_path / "report.html", **settings)
    assert "1 composites of length 1, from 1 holes" in (tmp_path / "report.html").read_text("utf-8")


def test_an_inclined_holes_logged_contacts_reach_the_stratigraphic_tool(composite, tmp_path):
    path, intervals = tmp_path / "logs.gpkg", "hole,from,to,rock\nA,0,2,soil\nA,2,6.4,ore\nA,6.4,9,clay\n"
    composite(intervals, surveys="hole,at,az,dip\nA,0,0,30\n", LENGTH=2, DOMAIN_FIELD="rock", OUTPUT=path)
    flat = run("stratigraphiccoordinates", INPUT=path, DOMAIN_FIELD="rock", DOMAIN="ore", OUTPUT="memory:")
    ore = read_layer(flat["OUTPUT"]).dropna(subset="strat_z")
    np.testing.assert_allclose(ore[["top", "base", "strat_z"]], [[99, 96.8, z] for z in (1.7, 0.7, 0.1)])


def test_the_missing_value_code_is_no_azimuth(composite):
    surveys = "hole,at,az,dip\nA,0,90,-30\nA,1,-99,-30\n"
    points, problems = composite("hole,from,to,v\nA,0,8,1\n", surveys=surveys, MISSING_VALUE=-99)
    np.testing.assert_allclose(points[["x", "y", "z"]], [[1000 + 4 * 0.75**0.5, 2000, 98]])
    assert list(problems.detail) == ["depth 1, azimuth ?, dip of 30"]
    _, problems = composite(
        "hole,from,to,v\nA,0,8,1\n", surveys="hole,at,az,dip\nA,0,0,-30\n", MISSING_VALUE=0
    )
    assert problems.empty
