import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jazida.algorithms.classification.attributes import Attribute
from jazida.algorithms.classification.correspondence import analyse
from jazida.algorithms.runtime.journal import Journal
from support import FIXTURES
from support.jura import jura


def labels(name, cells):
    return Attribute.of_labels(name, list(cells), Journal())


def test_agrees_with_the_ca_package():
    expected = pd.read_csv(FIXTURES / "ca_correspondence.csv", index_col="kind")
    soils = jura()[: len(expected.loc["sample"])]
    parts = soils[["Cu", "Pb", "Zn"]].to_numpy()
    active = [
        labels("Rock", soils.Rock),
        labels("Landuse", soils.Landuse),
        Attribute.of_numbers("Ni", soils.Ni),
        Attribute("shares", parts / parts.sum(axis=1, keepdims=True), ("Cu", "Pb", "Zn")),
    ]
    found = analyse(active, Journal(), supplementary=[Attribute.of_numbers("Cd", soils.Cd)])
    signs = np.sign(found.coordinates[0] * expected.loc["sample"].to_numpy()[0])
    assert_allclose(found.inertias[:3], expected.loc["inertia"], atol=1e-8)
    assert_allclose(found.coordinates * signs, expected.loc["sample"], atol=1e-8)
    assert_allclose([point.coordinates * signs for point in found.classes], expected.loc["class"], atol=1e-8)
    assert [point.contributions is None for point in found.classes[-5:]] == [False, True, True, True, True]


@pytest.mark.parametrize("fields", [1, 2, 4])
def test_theorems_hold_and_the_order_of_rows_is_nothing(fields):
    random = np.random.default_rng(fields)
    table, order = random.choice(list("abcde"), (fields, 80)), random.permutation(80)
    found, shuffled = (
        analyse([labels(str(n), cells) for n, cells in enumerate(each)], Journal())
        for each in (table, table[:, order])
    )
    assert found.inertias.sum() == pytest.approx(5 - 1)  # classes for each field, less one
    assert_allclose(np.cov(found.coordinates.T, bias=True), np.diag(found.inertias[:3]), atol=1e-12)
    assert_allclose(shuffled.coordinates, found.coordinates[order], atol=1e-9)


def test_a_missing_value_is_average_and_a_blank_sample_has_no_place():
    rock, colour = [*"aaabbb", "a", None], [*"xxxyyy", None, None]
    found = analyse([labels("rock", rock), labels("colour", colour)], Journal()).coordinates[:, 0]
    assert 0 < found[6] / found[0] < 1
    assert np.isnan(found[7])


def test_a_class_of_one_sample_takes_no_axis():
    journal = Journal()
    found = analyse([labels("rock", "aaaabbbbc")], journal)
    assert_allclose(found.coordinates[:, 0] / found.coordinates[0, 0], [1] * 4 + [-1] * 4 + [0], atol=1e-12)
    assert found.coordinates.shape[1] == 1
    assert "one sample each" in journal.warnings[0]


@pytest.mark.parametrize(
    ("numbers", "counts"),
    [
        (np.arange(40), [10] * 4),
        (np.repeat([3, 10, 11, 20, 70], 8), [8] * 5),
        ([0.5] * 30 + list(np.linspace(1, 2, 10)), [30, 10]),
    ],
)
def test_numbers_are_cut_into_classes_unless_they_are_codes(numbers, counts):
    assert Attribute.of_numbers("n", numbers).in_classes(4, Journal()).values.sum(axis=0).tolist() == counts


def test_rare_classes_draw_one_warning():
    journal = Journal()
    analyse([labels("rock", ["granite"] * 300 + ["schist"] * 2 + ["dyke"] * 3)], journal)
    (warning,) = journal.warnings
    assert "one rare class" in warning and "schist" in warning and "dyke" in warning
