import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from jazida.algorithms.compositions import logratios
from jazida.algorithms.compositions.closure import Closure, compose
from jazida.algorithms.compositions.partition import automatic_partition, parse_partition
from jazida.algorithms.compositions.units import parse_units
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from support.compositions import real_survey, synthetic


def composed(journal=None, settings=None, **columns):
    columns = {name: np.array(column, dtype=float) for name, column in columns.items()}
    return compose(columns, journal or Journal(), **(settings or {}))


@pytest.mark.parametrize(
    "text", ["A, B | C; A | B", "a b|c\nA|B", "(+ + −), (+ − 0)", "++-;+-0", "1 1 -1; +1, -1, 0"]
)
def test_worked_balances(text):
    balances = logratios.ilr(np.array([20.0, 30, 50]), parse_partition(text, "ABC").basis)
    assert_allclose(balances, [-0.5826, -0.2867], atol=5e-5)


@pytest.mark.parametrize("count", [2, 3, 7, 12])
def test_transforms_invert_and_partitions_are_orthonormal(count):
    shares = np.random.default_rng(count).dirichlet(np.ones(count), 30)
    names = [f"part {number}, dry" for number in range(count)]
    partition = automatic_partition(names, shares)
    basis = partition.basis
    assert_array_equal(parse_partition(partition.text, names).signs, partition.signs)
    assert_allclose(basis @ basis.T, np.eye(count - 1), atol=1e-12)
    assert_allclose(logratios.ilr_inverse(logratios.ilr(7 * shares, basis), basis), shares)
    assert_allclose(logratios.clr_inverse(logratios.clr(shares)), shares)
    assert_allclose(logratios.alr_inverse(logratios.alr(shares, 1), 1), shares)


def test_parts_in_proportion_are_split_last():
    columns = synthetic(50)[1]
    table = np.column_stack([*columns.values(), columns["B"] * np.linspace(1, 1.1, 50)])
    assert automatic_partition("ABCDE", table).labels[-1] == "B | E"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A, B | C; A | C", r"row 2 .*split all of \(A, B\)"),
        ("A, B | C", r"Add row 2, to split \(A, B\)"),
        ("A, B | C; A | X", "row 2 .*no part called 'X'"),
        ("A, B | A, C", "row 1 .*A is named twice"),
        ("+ + +; + - 0", "row 1 .*one side is empty"),
        ("+ + -; + -", "row 2 .*2 signs"),
        ("A, B | C; A | B; B | A", "row 3 .*remove the row"),
        ("A against B", "row 1 .*no '[|]'"),
    ],
)
def test_invalid_partitions_name_the_row(text, message):
    with pytest.raises(InputError, match=message):
        parse_partition(text, "ABC")


@pytest.mark.parametrize("total", [1, 100, 1e6])
def test_the_total_is_found_and_a_remainder_added(total):
    parts = composed(a=np.array([0.2, 0.3]) * total, b=np.array([0.1, 0.4]) * total)
    assert parts.total == total and parts.names == ("a", "b", "remainder")
    assert_allclose(parts.shares, [[0.2, 0.1, 0.7], [0.3, 0.4, 0.3]])


def test_parts_that_fill_the_total_are_rescaled():
    journal = Journal()
    parts = composed(journal, a=[60, 51, 40], b=[38, 51, 60])
    assert_allclose(parts.values, [[6000 / 98, 3800 / 98], [50, 50], [40, 60]])
    assert "no room for a remainder" in " ".join(journal.notes)


def test_masses_can_be_rescaled():
    parts = composed(settings={"total": 100, "closure": Closure.RESCALE}, a=[300, 10], b=[100, 40])
    assert_allclose(parts.values, [[75, 25], [20, 80]])


def test_a_zero_is_replaced_multiplicatively():
    parts = composed(a=[0, 2, 4], b=[25, 48, 46], c=[75, 50, 50])
    assert_allclose(parts.values[0], [1.3, 25 * 0.987, 75 * 0.987])


@pytest.mark.parametrize("unit", [0.01, 1, 50])
def test_a_rescaled_zero_does_not_depend_on_the_unit_when_other_rows_have_gaps(unit):
    table = unit * np.array([[0, 50, 50], [10, 45, 45], [20, np.nan, 40], [0, np.nan, 65]])
    parts = composed(settings={"total": 100, "closure": Closure.RESCALE}, **dict(zip("abc", table.T)))
    assert parts.values[0, 0] == pytest.approx(6.5)
    assert parts.values[3, 0] / parts.values[3, 2] == pytest.approx(6.5 / 65)


def test_units_that_may_be_mixed_draw_a_warning():
    journal = Journal()
    composed(journal, Fe=[60, 50], P=[800, 1200])
    assert "'Fe = %'" in journal.warnings[0]


def test_a_part_can_be_given_its_unit():
    units = parse_units("cu = ppm", ["Fe", "Cu"])
    parts = composed(settings={"units": units}, Fe=[60, 50], Cu=[2000, 500])
    assert_allclose(parts.values, [[60, 2000, 39.8], [50, 500, 49.95]])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"a": [60, 50, 90, 40], "b": [40, 50, 40, 60]}, "exceed the total of 100 .* row 3"),
        ({"SiO2": [60, 50], "Ba": [600, 900]}, "mixed units.*Ba = ppm"),
        ({"Fe_pct": [60, 50], "Cu_ppm": [6, 9], "Ga": [3, 4]}, "No unit is given for Ga.*'Ga = ppm'"),
        ({"a": [60, 50, 30], "b": [40, 50, 70], "Co": [8, 30, 12]}, "Co = ppm"),
        ({"a": [60, 50], "b": [4, -1]}, "b is negative .* row 2"),
    ],
)
def test_refusals_name_the_row_or_field(columns, message):
    with pytest.raises(InputError, match=message):
        composed(**columns)


@pytest.mark.parametrize(
    ("name", "total", "count"), [("Kola", 100, 11), ("Windarling", 1, 9), ("Blastholes", 1, 3)]
)
def test_real_surveys_need_no_settings(name, total, count):
    journal = Journal()
    parts = compose(real_survey(name)[1], journal)
    assert (parts.total, len(parts.names), journal.warnings) == (total, count, [])


@pytest.mark.parametrize(
    ("columns", "asked"),
    [
        ({"Fe2O3_%": [6, 7], "Ga": [15, 12]}, "'Ga = %' if so"),
        ({"SiO2": [60, 57], "Ga": [15, 12]}, "'Ga = %' if so"),
        ({"Cu_mg_kg": [60, 570], "Fe": [5, 6]}, "'Fe = ppm' if so"),
        ({"SiO2_wt%": [60, 57], "LOI": [5, 2], "TiO2": [1, 2]}, None),
        ({"SiO2_wt%": [60, 57], "LOI": [5, 2], "Ba (g/t)": [100, 200]}, None),
    ],
)
def test_a_part_without_a_unit_is_asked_about(columns, asked):
    journal = Journal()
    composed(journal, **columns)
    assert asked in journal.warnings[0] if asked else not journal.warnings


def test_typed_units_outrank_names_and_the_total_serves_the_rest():
    units = parse_units("Cu_ppm = µg/kg", ["Cu_ppm"])
    parts = composed(settings={"units": units, "total": 100}, Cu_ppm=[5, 6], Zn_ppm=[7, 8], Fe=[50, 60])
    assert_allclose(parts.wholes, [1e9, 1e6, 100, 100])


def test_a_few_sums_over_the_total_are_rescaled_or_skipped():
    silica, journal = np.linspace(50, 60, 40), Journal()
    silica[[3, 20]] = 85, 560
    parts = composed(journal, SiO2=silica, Al2O3=np.full(40, 20))
    assert (
        parts.values[3, 0] / parts.values[3, 1] == pytest.approx(85 / 20) and np.isnan(parts.values[20]).all()
    )
    assert_allclose(parts.values[4:20, 0], silica[4:20])
    (warning,) = journal.warnings
    assert "total: row 4 (sum 105)" in warning and "row 21 (sum 580)" in warning and "UNITS" not in warning


@pytest.mark.parametrize(("third", "is_blamed"), [("Ga", True), ("FeO", False), ("Zn_pct", False)])
def test_units_are_blamed_for_many_high_sums_only_where_they_could_be_the_cause(third, is_blamed):
    with pytest.raises(InputError, match="exceed the total") as refusal:
        composed(SiO2=[60] * 20, Al2O3=[30] * 20, **{third: np.linspace(5, 40, 20)})
    assert ("UNITS" in str(refusal.value)) == is_blamed
