import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.samples.shares import closed_shares, shares_of_labels


@pytest.mark.parametrize(
    ("cells", "ordered", "classes"),
    [
        ([10.0, 2.0, -1.0, np.nan, -999.0, 2], ["-1", "2", "10"], [3, 2, 1, np.nan, np.nan, 2]),
        (["U10", " u2 ", "", "NA", "Na", None], ["Na", "u2", "U10"], [3, 2, np.nan, np.nan, 1, np.nan]),
    ],
)
def test_labels(cells, ordered, classes):
    names, table = shares_of_labels(cells, "rock", -999.0, Journal())
    assert names == ordered
    assert_array_equal(table @ [1, 2, 3], classes)


def test_spellings_that_differ_in_capitals_draw_a_warning():
    journal = Journal()
    assert shares_of_labels(["gr", "Gr", "sch"], "rock", None, journal)[0] == ["Gr", "gr", "sch"]
    assert "'Gr', 'gr' differ only" in journal.warnings[0]


@pytest.mark.parametrize("cells", [[float(n % 300) for n in range(3000)], [n / 7 for n in range(30)]])
def test_a_grade_or_an_identifier_is_not_taken_for_classes(cells):
    with pytest.raises(InputError, match=r"too many to be classes.*CUTOFFS"):
        shares_of_labels(cells, "Cu", None, Journal())


@pytest.mark.parametrize("total", [1, 100])
def test_fractions_and_percentages(total):
    table, journal = (
        total * np.array([[0.6, 0.4], [0.33, 0.66], [np.nan, 1], [0, 0], [np.nan] * 2]),
        Journal(),
    )
    expected = [[0.6, 0.4], [1 / 3, 2 / 3], [0, 1], [np.nan] * 2, [np.nan] * 2]
    assert_allclose(closed_shares(table, "ab", journal), expected)
    assert len(journal.notes) == 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([110, -10], "b is -10 in row 3"),
        ([40, 30], "row 3 they sum to 70"),
        ([0.5, 0.5], "row 3 they sum to 1 "),
    ],
)
def test_wrong_shares_are_refused_by_row(row, message):
    with pytest.raises(InputError, match=message):
        closed_shares(np.array([[60, 40], [0, 100], row], dtype=float), "ab", Journal())
