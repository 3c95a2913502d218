"""Fitting, writing and reading models of several variables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.coregionalization import Coregionalization
from jazida.algorithms.variography.formats.coregionalization_file import (
    KIND,
    coregionalization_to_json,
    matched,
    read_coregionalization,
)
from jazida.algorithms.variography.formats.coregionalization_text import (
    format_coregionalization,
    parse_coregionalization,
)
from jazida.algorithms.variography.formats.model_file import Origin, read_document
from jazida.algorithms.variography.formats.model_text import parse_model
from jazida.algorithms.variography.multivariate.automatic_coregionalization import (
    automatic_coregionalization,
    fit_sills,
    intrinsic_coregionalization,
)
from jazida.algorithms.variography.shapes import spherical
from support import FIXTURES

VERSION_1 = (FIXTURES / "coregionalization_v1.json").read_text()


def from_json(text):
    return read_coregionalization(read_document(text, [KIND])[1])


def random_sills(random, count, size):
    roots = random.normal(size=(count, size, size))
    return roots @ roots.transpose(0, 2, 1)


def two_fields(correlation):
    """Spherical fields of range 20, each with an independent nugget of 0.2."""
    random = np.random.default_rng(0)
    points = random.random((600, 2)) * 100
    fields = np.linalg.cholesky(1 - spherical(cdist(points, points) / 20)) @ random.normal(size=(600, 2))
    mixed = fields @ np.linalg.cholesky([[1, correlation], [correlation, 1]]).T
    return points, (mixed + random.normal(0, 0.2**0.5, (600, 2))) * [1, 1000]


def test_goulard_and_voltz_recover_exact_sills_and_keep_any_others_semidefinite():
    random, h = np.random.default_rng(0), np.linspace(0.02, 2, 60)
    shapes, sills = np.array([h * 0 + 1, spherical(h / 0.4), spherical(h / 2)]), random_sills(random, 3, 4)
    exact = np.einsum("sl,sij->lij", shapes, sills)
    assert_allclose(fit_sills(shapes, exact, 1 / h**2, Journal()), sills, atol=0.01)
    impossible = exact * (3 - 2 * np.eye(4))
    assert np.linalg.eigvalsh(fit_sills(shapes, impossible, 1 / h**2, Journal())).min() > -1e-9


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize("correlation", [-0.8, 0.0])
def test_the_correlation_of_the_structures_is_recovered(correlation, apart):
    points, values = two_fields(correlation)
    if apart:
        values[:300, 0] = values[300:, 1] = np.nan
    journal = Journal()
    model = automatic_coregionalization(points, values, journal)
    assert model.correlations[0, 1] == pytest.approx(correlation / 1.2, abs=0.2)
    assert abs(model.sills[0, 0, 1]) < 0.1 * 1000
    assert ("cross-covariances" in "".join(journal.warnings)) == apart


def test_the_intrinsic_model_keeps_the_shape_and_finds_the_scales():
    shape = parse_model("0.2 nugget + 1 spherical(20)")
    model = intrinsic_coregionalization(*two_fields(0.8), shape, Journal())
    assert model.direct(0) == shape
    assert_allclose(model.covariance, [[1.2, 800], [800, 1.2e6]], rtol=0.25)


@pytest.mark.parametrize("seed", range(10))
def test_text_and_file_read_back_exactly(seed):
    random = np.random.default_rng(seed)
    names = ["Cd", 'a "b", c', "Fe: [%]", " nugget", "Zn 2"][: 1 + seed % 5]
    structures = parse_model("1 spherical(300, 120, azimuth=30) + 1 matern(9)").structures[: seed % 3]
    sills = random_sills(random, 1 + len(structures), len(names)) * 10.0 ** random.integers(-20, 20)
    model = Coregionalization(structures, sills)
    for again, its_names in (
        parse_coregionalization(format_coregionalization(model, names, "\n")),
        from_json(coregionalization_to_json(model, names, Origin())),
    ):
        assert (again.structures, its_names) == (structures, names)
        assert_array_equal(again.sills, sills)


def test_version_1_opens_and_its_variables_are_found_by_name():
    model = matched(*from_json(VERSION_1), ["zn", "Cd"])
    assert_array_equal(model.sills, [[[110, 4], [4, 0.3]], [[700, -9], [-9, 0.5]]])
    assert model.direct(1) == parse_model("0.3 nugget + 0.5 spherical(300, 120, azimuth=30)")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1 0; 0 1] nugget", "naming each variable"),
        ("a, a: [1 0; 0 1] nugget", "naming each variable"),
        ("a, b: [1 0 0 1] nugget", "character 7"),
        ("a, b: [1,5 0; 0 1] nugget", "decimal points"),
        ("a, b: [1 0; 0 1] nugget + 2 spherical(3)", "every sill"),
        ("a, b: [1 0; 0 1] sferical(3)", "character 18"),
        ("a, b: [1 0.5; 0 1] nugget", "symmetric"),
        ("a, b: [1 nan; nan 1] nugget", "finite"),
    ],
)
def test_bad_text_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_coregionalization(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[4, 110]", "[4]", "model > nugget"),
        ("-9", "-90", "structure 1"),
        ('"Zn"', '"Cd"', "each variable once"),
    ],
)
def test_bad_files_are_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        from_json(VERSION_1.replace(old, new))
