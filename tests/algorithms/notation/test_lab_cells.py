import random

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from jazida.algorithms.notation.lab_cells import Flag, read_cells
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "1.234,5", "1,2E-3", "1.234"], [1.5, 1234.5, 0.0012, 1234]),
        ([" 2.25", "1,234.5", "1,234", ".5", "+3."], [2.25, 1234.5, 1234, 0.5, 3]),
        (["1.234", "2.500"], [1.234, 2.5]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1,234", "< 0,5"], [1.234, 0.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1\u00a0234,5", "12\u202f000", "1’200", "\u22123,5"], [1234.5, 12000, 1200, -3.5]),
        ([1.5, "2,5", 3, None, np.float32(0.5)], [1.5, 2.5, 3, np.nan, 0.5]),
        ([], []),
    ],
)
def test_a_column_is_read_by_one_rule(cells, expected):
    journal = Journal()
    assert_array_equal(read_cells(cells, "Cu", journal).numbers, expected)
    assert not journal.warnings


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1,234", "12", "2,500"], "ambiguous.*'1,234', '2,500'"),
        (["1,234", "1.234"], "ambiguous.*'1,234'"),
        (["1,5", "2.25"], r"points \('2.25'\).*commas \('1,5'\)"),
        (["<0.5", "1,5"], "'<0.5'.*'1,5'"),
        (["3", "<0"], "'<0'.*above 0"),
        (["< 0,00"], "above 0"),
        (["<-1"], "above 0"),
    ],
)
def test_a_doubtful_column_is_refused_quoting_values(cells, message):
    with pytest.raises(InputError, match=f"'Cu'.*{message}"):
        read_cells(cells, "Cu", Journal())


@pytest.mark.parametrize(
    ("cells", "expected", "message"),
    [
        (["0,5", "1.234"], [0.5, 1234], "read as thousands"),
        (["0.5", "1,234"], [0.5, 1234], "read as thousands"),
        (["850", "1.234"], [850, 1.234], "read as decimals"),
    ],
)
def test_thin_evidence_about_thousands_draws_a_warning(cells, expected, message):
    journal = Journal()
    assert_array_equal(read_cells(cells, "Cu", journal).numbers, expected)
    (warning,) = journal.warnings
    assert f"'{cells[1]}'" in warning
    assert message in warning


@pytest.mark.parametrize(
    ("flag", "number", "cells"),
    [
        (Flag.MEASURED, 0, [0, "0", "-0", "0.0"]),
        (Flag.BELOW, 5, ["<5", " < 5 ", "≤5", "<=5", "<\u00a05"]),
        (Flag.ABOVE, 1000, [">1000", "≥ 1 000", ">=1e3"]),
        (Flag.NOT_DETECTED, np.nan, ["ND", "n.d.", "BDL", "<LOD", "< L.D."]),
        (Flag.EMPTY, np.nan, [None, "", " \u00a0", np.nan, np.inf, -np.inf, "1e999"]),
        (Flag.WORD, np.nan, ["NA", "n.a.", "-", "inf", "nan", "insufficient sample", ".", ","]),
        (Flag.UNREADABLE, np.nan, ["12 ppm", "1_000", "5-10", "1,2,3", "12 34", "5%", "½", ">DL", "0x1F"]),
    ],
)
def test_cells_are_flagged(flag, number, cells):
    read = read_cells(cells, "Cu", Journal())
    assert_array_equal(read.flags, [flag] * len(cells))
    assert_array_equal(read.numbers, [number] * len(cells))


def test_columns_written_in_any_locale_read_back():
    rng = random.Random(2)
    for _ in range(300):
        mark, gap = rng.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")])
        places = rng.choice([1, 2, 4])
        numbers = [round(1 + 10 ** rng.uniform(-1, 7), places) for _ in range(8)]
        flags = rng.choices([Flag.MEASURED, Flag.BELOW, Flag.ABOVE], k=8)
        locale = str.maketrans({".": mark, ",": gap})
        cells = [["", "<", "> "][f] + f"{n:,.{places}f}".translate(locale) for n, f in zip(numbers, flags)]
        read = read_cells(cells, "Cu", Journal())
        assert_array_equal(read.numbers, numbers)
        assert_array_equal(read.flags, flags)


def test_random_text_is_refused_or_has_a_number_exactly_where_its_flag_says():
    rng = random.Random(3)
    seen = set()
    for _ in range(3000):
        cells = ["".join(rng.choices("0112359.,<>-e N_", k=rng.randint(0, 6))) for _ in range(3)]
        try:
            read = read_cells(cells, "Cu", Journal())
        except InputError:
            continue
        assert_array_equal(np.isfinite(read.numbers), read.flags <= Flag.ABOVE)
        seen.update(read.flags)
    assert seen == set(Flag)
