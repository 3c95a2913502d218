import csv
import io
import random
from itertools import cycle, product

import numpy as np
import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.tables.angles import read_angle
from jazida.algorithms.tables.settings import DecimalMark
from support.workbooks import ods_row, write_archive, write_ods, write_xlsx, xlsx_row

HEADER = ["Amostra", "Leste", "Norte", "Cu", "Au", "Descrição"]
ROWS = [
    ["007", "654321.5", "7654321.25", "12.5", "<0.005", "Granito róseo, alterado"],
    ["008", "654400", "7654400.75", "< 0.5", "ND", 'Xisto "máfico"; fino'],
    ["12E3", "654480.25", "7654350", ">10000", "1.125", "Formação ferrífera"],
]
FIELDS = {
    "Amostra": ["007", "008", "12E3"],
    "Leste": [654321.5, 654400, 654480.25],
    "Norte": [7654321.25, 7654400.75, 7654350],
    "Cu": [12.5, 0.25, 10000],
    "Cu_lim": [None, "<0.5", ">10000"],
    "Au": [0.0025, None, 1.125],
    "Au_lim": ["<0.005", "ND", None],
    "Descrição": [row[-1] for row in ROWS],
}
UNITS = ["", "m", "m", "ppm", "g/t", ""]
LAYOUTS = {
    "plain": lambda rows: [HEADER, *rows],
    "titles": lambda rows: [["Solos, 2021; lote 3"], ["Eixos", "X", "Y"], [], HEADER, *rows],
    "units below": lambda rows: [HEADER, UNITS, ["LD", "", "", "1", "2", ""], *rows],
    "units above": lambda rows: [UNITS, HEADER, *rows],
    "two tiers": lambda rows: [
        ["Amostra", "UTM", "", *HEADER[3:]],
        ["", "Leste", "Norte", "", "", ""],
        *rows,
    ],
    "gaps": lambda rows: [[], HEADER, [""] * 6, rows[0], [], HEADER, *rows[1:], [""] * 6],
    "footnotes": lambda rows: [
        HEADER,
        *rows,
        ["Média", "654400", "7654357", "5", "1", ""],
        ["ND: não detectado"],
    ],
    "margins": lambda rows: [["", *row, ""] for row in [HEADER, *rows]],
}
ENCODINGS = [
    "utf-8",
    "utf-8-sig",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "utf-32",
    "cp1252",
    "mac-roman",
    "cp850",
]


def delimited(rows, separator, ending="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_way_of_saving_gives_the_same_fields(read, layout):
    for (encoding, separator, mark), ending in zip(
        product(ENCODINGS, ",;\t|", ".,"), cycle(["\n", "\r\n", "\r"])
    ):
        rows = [[cell.replace(".", mark) for cell in row] for row in ROWS]
        assert read(delimited(LAYOUTS[layout](rows), separator, ending).encode(encoding)) == FIELDS
        assert read.table.points[0].tolist() == [654321.5, 7654321.25]


def test_columns_aligned_with_spaces(read):
    assert read(delimited([HEADER, *ROWS], " ").replace(" 6", "    6")) == FIELDS


def test_gslib_with_fortran_exponents_and_a_code(read):
    text = "Soils, 2021\n3 1 1\nX location\nY location\nCu, ppm\n 1.5  2.5 1.25D+01\n3.5,4.5,-999\n"
    assert read(text, missing_value=-999) == {
        "X location": [1.5, 3.5],
        "Y location": [2.5, 4.5],
        "Cu, ppm": [12.5, None],
    }


@pytest.mark.parametrize("seed", range(40))
def test_random_numbers_survive_any_local_spelling(read, seed):
    rng = np.random.default_rng(seed)
    mark, gap = [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")][seed % 6]
    digits = [2, 1, *rng.integers(0, 5, 4)]
    values = np.column_stack([np.round(1 + 10 ** rng.uniform(-1, rng.uniform(1, 7), 12), d) for d in digits])
    below = (rng.random(values.shape) < 0.2) & (np.arange(6) > 1)
    spelling = str.maketrans({".": mark, ",": gap})
    rows = [
        ["<" * int(b) + f"{v:,.{d}f}".translate(spelling) for v, b, d in zip(row, flags, digits)]
        for row, flags in zip(values, below)
    ]
    fields = read(delimited([["x", "y", *"abcd"], *rows], ",;\t"[seed % 3]))
    np.testing.assert_allclose(
        np.transpose([fields[name] for name in "xyabcd"]), np.where(below, values / 2, values)
    )


def test_damaged_files_are_read_or_refused_but_never_crash(read, tmp_path):
    rng, refusals = random.Random(0), 0
    book = write_xlsx(tmp_path / "a", {"a": xlsx_row("x", "y") + xlsx_row(1, 2)}).read_bytes()
    for source in [delimited([HEADER, *ROWS], ";").encode(), b"t\n2\nx\ny\n1 2\n3 4\n", book] * 100:
        data = bytearray(source)
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.choice(b'\0\n\r\t ";,.<-0e\xff')
        try:
            fields = read(bytes(data))
            assert {len(values) for values in fields.values()} == {len(read.table.points)}
            assert np.isfinite(read.table.points).all()
        except InputError:
            refusals += 1
    assert 30 < refusals < 270


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x;y;Cu\n1;2;1,234\n", "'1,234' could be decimals or thousands.*DECIMAL_MARK"),
        ("x;y;Cu\n1;2;1.234\n", "DECIMAL_MARK"),
        ("x,y,Cu\n1,2,3\n1,2,3,5\n", "Line 3 has 4 cells"),
        ("x,y,Cu,Zn\n1,2,3,4\n1,2,3,5,\n", "Line 3 has 5 cells"),
        ("x y Cu Zn\n1 2 3 4\n1 2   4\n", "Line 3 has 3 cells"),
        ('x,y,rock\n1,2,"gneiss\n3,4,schist\n', "Line 2 opens a quotation"),
        ("x,y,Cu,Zn\n1,2,3,4\nx,y,Zn,Cu\n1,2,3,4\n", "more than one table"),
        ("x,y,Cu\n1,2,3\nx,y,Zn,Cu\n1,2,3,4\n", "more than one table"),
        ("x,y,Easting,Northing\n1,2,500000,7000000\n", "Choose with X_FIELD"),
        ("a,b,Y,N\n1,2,3,4\n", "X_FIELD and Y_FIELD.*a, b, Y, N"),
        ("lon,lat\n500000,7000000\n", "set CRS"),
        ("x,y\n", "No row under the header"),
        ("", "empty"),
        ("x,y,порода\n1,2,гранит\n".encode("cp1251"), "Set ENCODING"),
        (b"\xd0\xcf\x11\xe0abc", "old XLS"),
        pytest.param("x,y\n" + "1,2\n" * 500_000, "500,000 rows", id="rows"),
        pytest.param("x,y" + ",a" * 1000, "1,000 columns", id="columns"),
    ],
)
def test_refusals_name_their_cause(read, source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_settings_settle_what_is_ambiguous(read):
    assert read("x;y;Cu\n1;2;1,234\n", decimal_mark=DecimalMark.COMMA)["Cu"] == [1.234]
    assert read("x;y;Cu\n1;2;1,234\n", decimal_mark=DecimalMark.POINT)["Cu"] == [1234]
    assert read("x,y,порода\n1,2,гранит\n".encode("cp1251"), encoding="cp1251")["порода"] == ["гранит"]
    read("x,y,Easting,Northing\n1,2,500000,7000000\n", x_field="easting", y_field="Northing")
    assert read.table.points.tolist() == [[500000, 7000000]]


@pytest.mark.parametrize(
    ("source", "field", "values", "warning"),
    [
        ("x;y;Cu\n1,5;2;1.234\n", "Cu", [1234], "read as thousands"),
        ("x;y;Cu\n1,5;2;1,234\n2;3;88\n", "Cu", [1.234, 88], "read as decimals"),
        ("x;y;Cu\n1;2;1,5\n2;3;2.5\n", "Cu", ["1,5", "2.5"], "imported as text"),
        ("x,y,Cu\n1,2,3\n2,3,4\n3,4,5 ppb\n", "Cu_lim", [None, None, "5 ppb"], "not readable"),
        ("x,y,Au\n1,2,3 ppm\n2,3,5 ppb\n", "Au", ["3 ppm", "5 ppb"], "not all in one unit"),
        ("x,y,Au\n1,2,3\n2,3,4\n" + "3,4,ausente\n" * 3, "Au", [3, 4, None, None, None], "('ausente')"),
        ("id,x,y,Cu\na,1,2,3\nblank,,,<1\n", "id", ["a"], "line 3"),
        ("x,y,Cu\n500000,7000000,1\n0,0,2\n500100,7000100,3\n", "Cu", [1, 3], "code for none"),
        ("x,y,Cu,Zn\n1,2,3,4\n2,3,4\n", "Zn", [4, None], "fewer cells"),
        ("x,y,Cu,Y\n1,2,3,4\n", "Y_2", [4], "repeats the name"),
        ("x,y,fuso\n700000,9e6,21S\n200000,9e6,22S\n", "x", [7e5, 2e5], "UTM zones"),
        ("x,y,a\n1,2,ação é\n3,4,b".encode() + b"\xe9", "a", ["ação é", "b\ufffd"], "were lost"),
    ],
)
def test_doubts_draw_a_warning(read, source, field, values, warning):
    assert read(source)[field] == values
    assert warning in read.warnings


def test_numbers_that_all_have_one_unit_behind_them_are_numbers(read):
    fields = read("x;y;Fe;Au;Mesh\n1;2;3,25%;<0,1 g/t;2m\n2;3;12 %;2 ppm;5m\n", units_in_names=True)
    assert (fields["Fe %"], fields["Au g/t"], fields["Mesh"]) == ([3.25, 12], [0.05, 2], ["2m", "5m"])
    assert not read.warnings


def test_a_grid_keeps_its_origin_and_codes_stay_text(read):
    fields = read("SampleID,x,y,batch,Cu\n1,0,0,01,IS\n2,0,10,2,IS\n3,10,10,3,１２\n")
    assert (fields["SampleID"], fields["batch"], fields["Cu"]) == (
        ["1", "2", "3"],
        ["01", "2", "3"],
        [None, None, 12],
    )


@pytest.mark.parametrize(
    ("header", "row", "point", "degrees"),
    [
        ("UTM_N;UTM_E", "2;1", [1, 2], False),
        ("Coordenada X (m);Coordenada Y (m)", "1;2", [1, 2], False),
        ("Y;N;Este;Norte", "8;9;1;2", [1, 2], False),
        ("X;Y;Latitud;Longitud", "8;9;-3,731;-51,487", [-51.487, -3.731], True),
        ("Long (W);Lat (S)", "51.5;3.25", [-51.5, -3.25], True),
        ("X;Y", "51°30'00\"O;3º15'S", [-51.5, -3.25], True),
        ("X;Y", "50E;25S", [50, -25], False),
    ],
)
def test_coordinates_by_their_usual_names(read, header, row, point, degrees):
    read(f"{header}\n{row}\n")
    assert (read.table.points.tolist(), read.table.degrees) == ([point], degrees)


def test_a_column_named_like_a_companion_is_not_lost(read):
    fields = read("x,y,Cu,CU_LIM\n1,2,<5,9\n")
    assert (fields["Cu_lim"], fields["CU_LIM_2"]) == (["<5"], [9])


def test_random_angles_read_back():
    rng = random.Random(1)
    forms = ["{m}{d}°{n}'{s}\"", "{d}º {n}′ {s}″ {h}", "{h} {d} {n} {s}", "{m}{d}:{n}:{s}"]
    for _ in range(300):
        d, n, s, sign = (
            rng.choice([0, rng.randrange(180)]),
            rng.randrange(60),
            rng.randrange(600) / 10,
            rng.choice([1, -1]),
        )
        letter, seconds = rng.choice("NEL" if sign > 0 else "SWO"), str(s).replace(".", rng.choice(".,"))
        text = rng.choice(forms).format(m="-" * (sign < 0), d=d, n=n, s=seconds, h=letter)
        assert read_angle(text) == pytest.approx(sign * (d + n / 60 + s / 3600))
    assert [read_angle(text) for text in ("3°75'", "-3°15'N", "3.5°15'")] == [None] * 3


METHODS = (
    "Sample,x,y,Elevation,Method,Cu,Zn\n"
    "a,1,1,90,AAS,11,5\na,1,1,90,ICP,10,ND\nb,2,2,80,icp,<5,ND\nb,2,2,80,ICP,7,ND\nc,3,3,70,ICP,30,\n"
)


def test_methods_merge_without_mixing_and_replicates_stay(read):
    fields = read(METHODS)
    assert fields["Sample"] == ["a", "b", "b", "c"]
    assert fields["Elevation"] == [90, 80, 80, 70]
    assert (fields["Cu"], fields["Cu_2"]) == ([10, 2.5, 7, 30], [11, None, None, None])
    assert (fields["Zn"], fields["Zn_2_lim"]) == ([5, None, None, None], ["ND", "ND", "ND", None])
    assert "Cu, Zn: measured by more than one method" in read.warnings
    renamed = METHODS.replace("Sample", "Tag").replace("Method", "Lab")
    assert read(renamed, id_field="tag", method_fields=("lab",))["Cu"] == fields["Cu"]
    assert read(METHODS, merge=False)["Cu"] == [11, 10, 2.5, 7, 30]
    assert "not merged" in read.warnings


@pytest.mark.parametrize("setting", [{"id_field": "x"}, {"method_fields": ("y",)}, {"id_field": "Tag"}])
def test_ids_and_methods_must_be_columns_apart_from_the_coordinates(read, setting):
    with pytest.raises(InputError, match=r"_FIELDS? to one of: Sample, Elevation, Method"):
        read(METHODS, **setting)


def test_measurements_are_not_taken_for_ids_methods_or_blanks(read):
    rows = "".join(f"{n},{n},0,{n + 0.5},{100 + n},{('Na', 'NA')[n % 2]}\n" for n in range(20))
    fields = read("STATIONID,x,y,CU_4ACID,Leitura,Unit\n" + rows)
    assert [fields[name][1] for name in ("STATIONID", "CU_4ACID", "Leitura")] == ["1", 1.5, 101]
    assert fields["Unit"][:2] == ["Na", None]
    assert not read.warnings


def test_a_table_saved_before_merging_keeps_each_mark_with_its_number(read):
    merged, unmerged = read(METHODS), read(METHODS, merge=False)
    assert read(delimited([list(unmerged), *zip(*unmerged.values())], ",")) == merged


def test_excel_formats_keep_their_meaning(read, tmp_path):
    cells = ['<c s="1"><v>7</v></c>', 1.5, 2, '<c s="2"><v>1.125</v></c>', '<c r="F2" s="3"><v>44259</v></c>']
    rows = xlsx_row("Sample", "x", "y", "Cu", "Zn", "Date", "Rock", "Sum") + xlsx_row(
        *cells, '<c t="s"><v>0</v></c>', "<c><f>1+2</f><v>3</v></c>"
    )
    strings = "<si><r><t>Gn</t></r><r><t>eiss</t></r><rPh><t>nice</t></rPh></si>"
    formats = ["000", '"&lt;"0.0', "dd/mm/yyyy"]
    fields = read(write_xlsx(tmp_path / "a", {"Notes": xlsx_row("Read me"), "Soils": rows}, strings, formats))
    expected = {"Sample": "007", "x": 1.5, "y": 2, "Cu": 0.5625, "Cu_lim": "<1.125", "Date": "2021-03-04"}
    assert {name: values[0] for name, values in fields.items()} == {**expected, "Rock": "Gneiss", "Sum": 3}


def test_a_sheet_is_chosen_by_name_or_number(read, tmp_path):
    sheets = {name: xlsx_row("x", "y") + xlsx_row(x, 2) for name, x in (("Soils", 1), ("Rocks", 5))}
    path = write_xlsx(tmp_path / "a", sheets)
    assert read(path, sheet="rocks")["x"] == read(path, sheet="2")["x"] == [5]
    for sheet in (None, "Tills"):
        with pytest.raises(InputError, match="'Soils', 'Rocks'"):
            read(path, sheet=sheet)


def test_ods_repeats_and_libreoffices_empty_tail(read, tmp_path):
    rows = ods_row("Sample", "x", "y", "Cu") + ods_row(
        (7, "007", 1), (1.25, "1,3", 2), (5, "&lt;5", 1), repeats=2
    )
    fields = read(write_ods(tmp_path / "a", rows + ods_row((None, "", 16384), repeats=1_048_000)))
    expected = {"Sample": "007", "x": 1.25, "y": 1.25, "Cu": 2.5, "Cu_lim": "<5"}
    assert fields == {name: [value] * 2 for name, value in expected.items()}


def test_oversized_workbooks_are_refused(read, tmp_path):
    header = ods_row("x", "y")
    for path, message in [
        (write_ods(tmp_path / "a", header + ods_row((1, "1", 2), repeats=10**9)), "500,000 rows"),
        (write_ods(tmp_path / "b", header + ods_row((None, "", 1), repeats=10**6) + header), "500,000 rows"),
        (write_ods(tmp_path / "c", header + ods_row((1, "1", 10**9))), "1,000 columns"),
        (write_ods(tmp_path / "d", ods_row((1, "1", 1000), repeats=400_000)), "20,000,000 cells"),
        (write_xlsx(tmp_path / "e", {"a": "<row/>" * 10**6}), "unpacks to 6 MB"),
        (write_xlsx(tmp_path / "f", {"a": '<row r="1048576"><c><v>1</v></c></row>'}), "500,000 rows"),
        (write_archive(tmp_path / "g", {"content.xml": "<!DOCTYPE d []><d/>"}), "document type"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path)
