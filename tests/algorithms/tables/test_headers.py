from itertools import permutations

import pytest

from support import FIXTURES
from support.workbooks import ods_row, write_ods, write_xlsx, xlsx_row

TIERS = {
    "Sample": ["Au", "Cu", "SiO2"],
    "Units": ["ppb", "mg kg-1", "wt%"],
    "Method": ["Au-AA23", "ME-ICP41", "FB1/XRF"],
    "LOD": ["1", "0.5", "0.01"],
}
SAMPLES = "a,1,2,3,4,50\nb,2,3,X,5,60\n"


def test_three_rows_of_a_laboratory(read):
    fields = read(FIXTURES / "cases" / "three_header_rows.csv")
    assert list(fields) == ["Serial", "Field ID", "x", "y", "Au ppm", "Ag ppm", "Ag ppm_lim", "Cu ppm"]
    assert (read.table.columns["Cu ppm"].method, read.warnings) == ("ME-ICP41", "")


@pytest.mark.parametrize("with_axes", TIERS)
def test_the_rows_may_come_in_any_order_and_any_may_name_the_coordinates(read, with_axes):
    for order in permutations(TIERS):
        rows = [[label, *(["x", "y"] if label == with_axes else ["", ""]), *TIERS[label]] for label in order]
        fields = read("".join(",".join(row) + "\n" for row in rows) + SAMPLES)
        names = list(read.table.columns)
        assert [name.split()[0] for name in names] == ["Sample", "x", "y", *TIERS["Sample"]], order
        said = [(each.unit, each.method, each.limit) for each in read.table.columns.values()][3:]
        assert said == list(zip(TIERS["Units"], TIERS["Method"], TIERS["LOD"])), order
        assert fields[names[3] + "_lim"] == [None, "X (<1)"]
        assert "left out:" not in read.warnings


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (",,Cu,,Zn\nx,y,ppm,%,ppm", ["Cu ppm", "Cu %", "Zn ppm"]),
        (
            "Soils of 2021\n,,Gold,Copper,Zinc\n,,FA50,ICP,ICP\nx,y,ppb,ppm,ppm",
            ["Gold ppb", "Copper ppm", "Zinc ppm"],
        ),
        (",,Cu,Zn,Pb\nx,y,Result,Result,Result", ["Cu Result", "Zn Result", "Pb Result"]),
        ("x,y,GE_ICM40B,GE_ICM40B,\n,,Cu,Zn,Rock", ["Cu GE_ICM40B", "Zn GE_ICM40B", "Rock"]),
        ("Client,ACME\n,,Majors,,Traces\nx,y,SiO2,Al2O3,Cu_ICP\n,,%,%,ppm", ["SiO2", "Al2O3", "Cu_ICP"]),
        (",,Cu,,Zn\nx,y,ppm,Fraction,ppm", ["Cu ppm", "Fraction", "Zn ppm"]),
        ("x,y,2019,2020,ICP", ["2019", "2020", "ICP"]),
    ],
)
def test_a_name_is_made_of_what_tells_the_column_apart(read, header, names):
    assert list(read(header + "\n1,2,3,4,5\n"))[2:] == names
    assert all("UNITS_IN_NAMES" in warning for warning in read.journal.warnings)


def test_repeated_names_draw_one_warning_that_tells_them_apart(read):
    read("x,y,Au,Au,Cu,Cu\n,,ppb,g/t,ppm,%\n,,ICP,FA50,ICP,AAS\n1,2,3,4,5,6\n", units_in_names=True)
    (warning,) = read.journal.warnings
    assert "'Au_2' (g/t, FA50); column 6 is called 'Cu_2' (%, AAS)" in warning


def test_a_row_of_limits_is_no_sample_even_with_numbers_under_the_coordinates(read):
    assert read("id,x,y,Cu\nDetection limit,0.1,0.1,5\na,1,2,30\n")["Cu"] == [30]


def test_units_join_the_names_when_asked(read):
    text = "x,y,Fe2O3,Ga,Cu_ppm\nm,m,%,mg/kg,ppm\n1,2,3,<4,5\n"
    assert list(read(text, units_in_names=True)) == [
        "x",
        "y",
        "Fe2O3 %",
        "Ga mg/kg",
        "Ga mg/kg_lim",
        "Cu_ppm",
    ]
    assert list(read(text))[2:4] == ["Fe2O3", "Ga"]


def test_merged_cells_cover_their_columns_and_their_samples(read, tmp_path):
    rows = (
        xlsx_row("x", "y", "Cu", "Zn")
        + xlsx_row("", "", "ppm")
        + xlsx_row(1, 2, 3, 4)
        + xlsx_row("", "", 5, 6)
    )
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in ("A1:A2", "B1:B2", "C2:D2", "A3:A4", "B3:B4"))
    excel = write_xlsx(tmp_path / "a", {"a": rows}, around=("", merges))

    def spanned(row, way, count):
        return row.replace(
            "<table:table-cell o", f'<table:table-cell table:number-{way}-spanned="2" o', count
        )

    units = ods_row("", "", "ppm").replace(
        '"string"><text:p>ppm', '"string" table:number-columns-spanned="2"><text:p>ppm'
    )
    rows = (
        ods_row("x", "y", "Cu", "Zn")
        + units
        + spanned(ods_row(*"1234"), "rows", 2)
        + ods_row("", "", "5", "6")
    )
    for path in (excel, write_ods(tmp_path / "b", rows)):
        assert read(path) == {"x": [1, 1], "y": [2, 2], "Cu": [3, 5], "Zn": [4, 6]}
        assert read.table.columns["Zn"].unit == "ppm"
