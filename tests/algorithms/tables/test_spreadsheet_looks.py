import random
from xml.sax.saxutils import escape

import pytest

from support import FIXTURES
from support.workbooks import ods_row, write_archive, write_ods, write_xlsx, xlsx_row

HEADER = xlsx_row("x", "y", "Cu")
PLAIN = xlsx_row(9, 9, 7)


@pytest.fixture
def formatted(read, tmp_path):
    """What one cell becomes: its mark if it has one, or else its value."""

    def formatted(value, code):
        content = f' t="inlineStr"><is><t>{value}</t></is>' if isinstance(value, str) else f"><v>{value}</v>"
        rows = HEADER + xlsx_row(1, 2, f'<c s="1"{content}</c>') + PLAIN * 2
        fields = read(write_xlsx(tmp_path / "a", {"a": rows}, formats=[escape(code, {"'": "&apos;"})]))
        return fields.get("Cu_lim", fields["Cu"])[0]

    return formatted


def test_a_workbook_of_laboratory_formats(read):
    fields = read(FIXTURES / "cases" / "number_formats.xlsx")
    assert fields["Cu (ppm)_lim"] == [*["<0.5"] * 8, "<0.1", "<0.5", ">10000", None, None, None]
    assert fields["Cu (ppm)"] == [*[0.25] * 8, 0.05, 0.25, 10000, 3, 3, 999]
    (warning,) = read.journal.warnings
    assert "hidden were imported with the rest: 1, in line 15" in warning


@pytest.mark.parametrize(
    ("value", "code", "expected"),
    [
        (0.5, r"\<0.0", "<0.5"),
        (0.5, "<0.0", "<0.5"),
        (0.5, '"< "General', "<0.5"),
        (0.5, '"≤"0.0" ppm"', "<0.5"),
        (0.5, '[Color10]* "<"0.0', "<0.5"),
        ("0.5", '"<"@', "<0.5"),
        (0.25, '[<0.5]"<0,5";0.00', "<0.5"),
        (0.75, '[<0.5]"<0.5";0.00', 0.75),
        (12000, '[<1]"<1";[>10000]">10,000";0', ">10000"),
        (50, '[<1]"<1";[>10000]">10,000";0', 50),
        (0, '[=0]"ND";General', "ND"),
        (0, '0.0;-0.0;"b.d.l."', "ND"),
        (-2, '[>=0]0.0;"<"0.0', "<2"),
        (0.005, '"<"0.0%', "<0.005"),
        (3, '0.0;"<"0.0', 3),
        (3, '0.0" ";"a;b"', 3),
        (-3, "#,##0.0_);[Red](#,##0.0)", -3),
        (-3, "0.0;[Red]-0.0", -3),
        (-3, "[<5]0.0;0", -3),
        (-3, '0.0" m"', -3),
        (1234.5678, "#,##0", 1234.5678),
        (1234.5678, '0.0" g/t"', 1234.5678),
        (1e-7, '0.00E+00" ppm"', 1e-7),
        (1.5, "# ?/?", 1.5),
        (2.5, '0.0"%"', 2.5),
        (2.5, "[$R$-416] 0.00", 2.5),
    ],
)
def test_a_cell_is_read_as_excel_shows_it(formatted, read, value, code, expected):
    assert formatted(value, code) == expected
    assert "is shown as" not in read.warnings


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (0, '0.0;-0.0;"n.a."', "n.a."),
        (5, ";;;", ""),
        (-5, "0.0;[Red]0.0", "5"),
        (5, "-0.0", "-5"),
        (12000, "0.0,", "12"),
        (5, '"L"0.0', "L5"),
        (5, '0.0" U"', "5 U"),
        (5, '0.0"<"', "5<"),
    ],
)
def test_a_format_that_says_something_else_draws_a_warning(formatted, read, value, code, shown):
    assert formatted(value, code) == value
    assert f"other than its number: {value} is shown as '{shown}'" in read.warnings


def test_random_formats_never_lose_a_sign_of_censoring_in_silence(formatted, read):
    rng, censored = random.Random(0), 0
    pieces = [
        "0",
        "0.0",
        "#,##0",
        '"<"',
        '">"',
        "[Red]",
        "_(",
        "\\ ",
        "%",
        ",",
        '"ppm"',
        "E+00",
        "General",
        "?/?",
        '"',
    ]
    for _ in range(150):
        before, after = ("".join(rng.choices(pieces, k=rng.randint(0, 2))) for _ in range(2))
        code = before + rng.choice(["", '"<"', r"\>"]) + rng.choice(pieces[:3]) + after
        result = formatted(rng.choice([0.5, 20, 3000]), code)
        if "<" in code or ">" in code:
            assert str(result).startswith(("<", ">", "ND")) or read.warnings, code
            censored += str(result)[0] in "<>"
    assert censored > 30


def test_a_formatted_limit_suits_a_column_with_decimal_commas(read, tmp_path):
    rows = HEADER + xlsx_row(1, 2, '<c s="1"><v>0.25</v></c>') + xlsx_row(2, 2, "1,5")
    assert read(write_xlsx(tmp_path / "a", {"a": rows}, formats=['"&lt;"0.00']))["Cu"] == [0.125, 1.5]


def test_units_in_formats_are_kept_and_may_not_change_in_silence(read, tmp_path):
    rows = HEADER + xlsx_row(1, 2, '<c s="1"><v>3</v></c>')
    formats = ['0" ppm"', '0" ppb"']
    read(write_xlsx(tmp_path / "a", {"a": rows}, formats=formats))
    assert (read.table.columns["Cu"].unit, read.warnings) == ("ppm", "")
    read(write_xlsx(tmp_path / "a", {"a": rows + xlsx_row(2, 2, '<c s="2"><v>4</v></c>')}, formats=formats))
    assert "4 is shown as '4 ppb'" in read.warnings


def test_a_conditional_format_draws_a_warning_only_if_it_adds_text(read, tmp_path):
    overlays = """<dxf><font/></dxf><dxf><numFmt numFmtId="164" formatCode='"&lt;"0.0'/></dxf>"""
    for number in (0, 1):
        rule = f'<conditionalFormatting><cfRule dxfId="{number}"/></conditionalFormatting>'
        read(write_xlsx(tmp_path / "a", {"a": HEADER + PLAIN}, around=("", rule), overlays=overlays))
        assert ("Conditional formatting" in read.warnings) == bool(number)


def test_escapes_are_decoded_once(read, tmp_path):
    rows = xlsx_row("x", "y", "Au_x000D__x000A_g/t", "Note") + xlsx_row(
        1, 2, "5_x000D_", '<c t="s"><v>0</v></c>'
    )
    strings = "<si><t>_x005F_x0041_ _x0041_ _xD83D__xDE00_</t></si>"
    fields = read(write_xlsx(tmp_path / "a", {"a": rows}, strings))
    assert (fields["Au g/t"], fields["Note"]) == ([5], ["_x0041_ A \U0001f600"])


def test_what_excel_hides_is_named(read, tmp_path):
    rows = HEADER + PLAIN + xlsx_row(1, 2, 3).replace("<row>", '<row hidden="1">') + '<row hidden="1"/>'
    around = '<cols><col min="3" max="16384" hidden="1"/></cols>', "<autoFilter><filterColumn/></autoFilter>"
    sheets = {"Old": HEADER + xlsx_row(5, 5, 5), "New": rows}
    path = write_xlsx(tmp_path / "a", sheets, hidden=["Old"], around=around)
    assert read(path)["Cu"] == read(path, sheet="1")["Cu"] == [7, 3]
    assert "hidden or filtered out were imported with the rest: 1, in line 3" in read.warnings
    assert "Hidden columns were imported with the rest: 'Cu'" in read.warnings
    read(path)
    assert "Hidden sheets were left out: 'Old'" in read.warnings
    assert read(path, sheet="old")["Cu"] == [5]


@pytest.mark.parametrize(
    ("value", "shown", "expected", "warns"),
    [
        (0.25, "&lt;0,5", "<0.5", False),
        (0, "&lt; 0.1", "<0.1", False),
        (-2, "≤2.0", "<2", False),
        (0.004, "&lt;0.0", "<0.004", False),
        (12000, "&gt;10.000", ">10000", False),
        (0, "n.d.", "ND", False),
        (1234.56, "1 235", 1234.56, False),
        (1234.56, "1.234,6", 1234.56, False),
        (0.000123, "1,2E-04", 0.000123, False),
        (-0.004, "0.00", -0.004, False),
        (-3, "−3,0 m", -3, False),
        (0, "IS", 0, True),
        (12000, "12.0", 12000, True),
    ],
)
def test_a_cell_is_read_as_libreoffice_shows_it(read, tmp_path, value, shown, expected, warns):
    rows = ods_row("x", "y", "Cu") + ods_row((1, "1", 2), (value, shown, 1)) + ods_row((2, "2", 3))
    fields = read(write_ods(tmp_path / "a", rows))
    assert (fields.get("Cu_lim", fields["Cu"])[0], "is shown as" in read.warnings) == (expected, warns)


def test_what_libreoffice_hides_is_named(read, tmp_path):
    header = ods_row("x", "y", "Cu")
    filtered = ods_row((2, "2", 3), repeats=2).replace(
        "<table:table-row", '<table:table-row table:visibility="filter"'
    )
    content = (
        '<d><style:style style:name="t"><style:table-properties table:display="false"/></style:style>'
        f'<table:table table:name="Old" table:style-name="t">{header}{ods_row((5, "5", 3))}</table:table>'
        '<table:table table:name="New"><table:table-column table:number-columns-repeated="2"/>'
        f'<table:table-column table:visibility="collapse"/>{header}{ods_row((1, "1", 3))}{filtered}</table:table></d>'
    )
    assert read(write_archive(tmp_path / "a", {"content.xml": content}))["Cu"] == [1, 2, 2]
    for words in (
        "left out: 'Old'",
        "filtered out were imported with the rest: 2, in lines 3, 4",
        "rest: 'Cu'",
    ):
        assert words in read.warnings
