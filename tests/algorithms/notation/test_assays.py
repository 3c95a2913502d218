import random
import re

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from jazida.algorithms.notation.assays import AssayRules, BelowDetection, Negatives, read_assays
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from support.field_data import field_data

RNG = np.random.default_rng(4)
GRADES = list(np.round(5 + RNG.lognormal(3, 1, 300), 1))


def read(cells, **rules):
    journal = Journal()
    return read_assays(cells, "Cu", AssayRules(**rules), journal), journal


def test_clean_numbers_pass_in_silence():
    values, journal = read([0, 1.5, 7])
    assert_array_equal(values, [0, 1.5, 7])
    assert journal.notes == journal.warnings == []


@pytest.mark.parametrize("code", [-99.9, np.float32(-99.9), "-99,9"])
def test_empty_cells_and_the_code_are_missing_and_a_true_zero_is_kept(code):
    values, journal = read([None, nan, np.inf, code, 0], missing_value=-99.9)
    assert_array_equal(values, [nan, nan, nan, nan, 0])
    assert journal.notes == [
        "'Cu', 3 of 5 values: empty or not finite, skipped.",
        "'Cu', 1 of 5 values: the code -99.9, skipped (MISSING_VALUE).",
    ]
    assert not journal.warnings


@pytest.mark.parametrize(("rule", "factor"), list(zip(BelowDetection, [0.5, 1, nan])))
def test_every_way_of_saying_below_detection_follows_the_rule(rule, factor):
    cells = ["< 0,5", "-2", "ND", ">1000", "3"]
    values, _ = read(
        cells, below_detection=rule, negatives=Negatives.BELOW_DETECTION, nd_is_below_detection=True
    )
    assert_array_equal(values, [0.5 * factor, 2 * factor, 0.5 * factor, 1000, 3])


def test_words_are_listed_and_lost_measurements_draw_warnings():
    values, journal = read(["NA", "n.a.", "-", "ND", "12 ppm", "4"])
    assert_array_equal(values, [nan] * 5 + [4])
    assert journal.notes == ["'Cu', 3 of 6 values: words ('NA', 'n.a.', '-'), skipped."]
    unreadable, undetected = journal.warnings
    assert "'12 ppm'" in unreadable
    assert "ND_BELOW_DETECTION" in undetected


@pytest.mark.parametrize(
    ("cells", "expected", "source"),
    [
        (["ND", "<10", "<4", "3"], 2, "below 4, the field's lowest stated limit"),
        (["ND", "0", "8", "3"], 1.5, "below 3, the field's lowest positive value"),
    ],
)
def test_the_limit_given_to_nd_is_stated(cells, expected, source):
    values, journal = read(cells, nd_is_below_detection=True)
    assert values[0] == expected
    assert source in journal.notes[-1]


def test_nd_with_no_limit_to_borrow_is_refused():
    with pytest.raises(InputError, match=r"'Cu'.*ND_BELOW_DETECTION"):
        read(["ND", "0", None], nd_is_below_detection=True)


def test_the_code_is_taken_out_before_negatives_are_judged():
    cells = [-999, -2, 0, 5]
    assert_array_equal(
        read(cells, missing_value=-999, negatives=Negatives.BELOW_DETECTION)[0], [nan, 1, 0, 5]
    )
    assert_array_equal(read(cells, negatives=Negatives.SKIP)[0], [nan, nan, 0, 5])
    assert "MISSING_VALUE" in read(cells, negatives=Negatives.BELOW_DETECTION)[1].warnings[0]


@pytest.mark.parametrize(
    ("cells", "setting"),
    [
        ([*GRADES, -5], "NEGATIVES"),
        ([*GRADES, 0, *[-5] * 20, -2, -10], "NEGATIVES"),
        ([0.1, 0.2, 0.7, 3, -1, -1], "NEGATIVES"),
        ([*GRADES, -99, -99], "MISSING_VALUE"),
        ([*GRADES, -9999], "MISSING_VALUE"),
        ([*GRADES, -1e32], "MISSING_VALUE"),
        ([*RNG.normal(0, 1, 200), -999, -999], "MISSING_VALUE"),
        ([*RNG.normal(0, 100, 200), -99, -99, -99], "MISSING_VALUE"),
    ],
)
def test_codes_are_kept_with_a_warning_that_names_the_setting(cells, setting):
    values, journal = read(cells)
    assert_array_equal(values, cells)
    (warning,) = journal.warnings
    assert setting in warning


@pytest.mark.parametrize(
    "cells",
    [
        RNG.normal(0, 1, 300),
        RNG.normal(0, 1, 12),
        RNG.normal(2, 1, 300).round(2),
        RNG.normal(3, 3, 300).round(),
        RNG.normal(-100, 10, 500).round(),
        [-10, -20, -20, -30],
    ],
    ids=["residuals", "few residuals", "log-ratios", "coastal heights", "depths around -99", "levels"],
)
def test_signed_variables_draw_no_warning(cells):
    assert min(cells) < 0
    assert read(cells)[1].warnings == []


def test_under_any_rules_each_changed_cell_is_counted_once_and_order_does_not_matter():
    rng = random.Random(5)
    changed = [None, nan, "NA", "ND", "<2", "< 0,5", ">90", "3 ppm", -999, -4]
    for _ in range(300):
        cells = [7.5, *rng.choices([*changed, 0, 12, "3,5"], k=20)]
        rules = {
            "below_detection": rng.choice(list(BelowDetection)),
            "negatives": rng.choice([Negatives.BELOW_DETECTION, Negatives.SKIP]),
            "missing_value": -999,
            "nd_is_below_detection": rng.random() < 0.5,
        }
        values, journal = read(cells, **rules)
        counts = re.findall(r"(\d+) of 21 values", " ".join(journal.notes + journal.warnings))
        assert sum(map(int, counts)) == sum(cell in changed for cell in cells)
        assert_array_equal(read(cells[::-1], **rules)[0], values[::-1])


@pytest.mark.parametrize(
    ("file", "separator", "elements", "count"),
    [
        ("altamira_soils.csv", ";", "_(?:PPM|PCT)$", 33),
        ("colorado_soils_censored.csv", ",", "^[A-Z][a-z]?$", 39),
    ],
)
def test_every_element_of_a_real_survey_is_read(file, separator, elements, count):
    table = pd.read_csv(field_data(file), sep=separator, dtype=str, keep_default_na=False).filter(
        regex=elements
    )
    assert table.shape[1] == count
    for _, column in table.items():
        stated = pd.to_numeric(column.str.lstrip("<> ").str.replace(",", "."), errors="coerce")
        values, journal = read(list(column))
        np.testing.assert_allclose(values, stated.where(~column.str.startswith("<"), stated / 2), rtol=1e-14)
        assert len(journal.warnings) == (column == "ND").any()


def test_rounded_signed_variables_seldom_pass_for_codes_and_merged_laboratories_seldom_escape():
    rng, alarms, noticed = np.random.default_rng(6), 0, 0
    for _ in range(300):
        count, spread = rng.integers(30, 500), 10 ** rng.uniform(0, 2)
        signed = rng.normal(rng.uniform(-1, 2) * spread, spread, count).round(rng.integers(0, 3))
        alarms += "NEGATIVES" in " ".join(read(signed)[1].warnings)
        grades = rng.lognormal(0, 1, count).round(2) + 0.01
        limits = rng.choice([0.1, 0.5, 1], count)
        coded = np.where((grades < limits) & (rng.random(count) < 0.8), -limits, grades)
        noticed += "NEGATIVES" in " ".join(read(coded)[1].warnings)
    assert alarms <= 15  # about 2.5% draw one
    assert noticed >= 285
