import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.qgis_app import Log, point_layer, read_layer, run


def table(**settings):
    return read_layer(run("supportvariance", OUTPUT="TEMPORARY_OUTPUT", **settings)["OUTPUT"])


def test_several_blocks_and_a_core(tmp_path):
    report = tmp_path / "report.html"
    found = table(
        MODEL_TEXT="0.2 nugget + 1 spherical(10)", BLOCK_SIZES="8; 20x20x10", SAMPLE_LENGTH=5, REPORT=report
    )
    assert found[["size_x", "size_y", "size_z"]].to_numpy().tolist() == [[8, 8, 8], [20, 20, 10]]
    np.testing.assert_allclose(found.sample_in_domain, 1.2 - (0.5 / 2 - 0.5**3 / 20))
    assert f"Blocks of 8×8×8 keep {found.variance_ratio[0]:.0%}" in report.read_text()


def test_a_pure_nugget_averages_away():
    found = table(MODEL_TEXT="2 nugget", BLOCK_SIZES="10", DOMAIN_SIZE="100x50")
    assert found.loc[0, ["sample_in_block", "block_in_domain", "estimation_variance"]].tolist() == [2, 0, 2]


POINTS = np.random.default_rng(0).uniform(0, 1000, (80, 2))


@pytest.fixture
def layer():
    return point_layer(POINTS, None, v=np.sin(POINTS / 90).sum(axis=1))  # its variance is about 1


def test_samples_alone_give_the_model_the_domain_and_the_blocks(layer):
    found = table(INPUT=layer, FIELD="v")
    assert len(found) == 5
    assert (np.diff(found.variance_ratio) < 0).all()


@pytest.mark.parametrize("sill", [1.1, 2])
def test_a_model_that_misses_the_samples_variance_draws_a_warning(layer, sill):
    log = Log()
    table(log=log, INPUT=layer, FIELD="v", MODEL_TEXT=f"{sill} spherical(250)")
    assert ("Fit the sill" in log.text) == (sill == 2)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"MODEL_TEXT": None}, "no model"),
        ({"MODEL_TEXT": "1 power(10)"}, "no sill"),
        ({"BLOCK_SIZES": "50 50 10"}, "Join the sides"),
        ({"BLOCK_SIZES": "5x5; 5x5x5"}, "Make them agree"),
        ({"BLOCK_SIZES": "50", "DOMAIN_SIZE": "100x20"}, "does not fit.*DOMAIN_SIZE"),
        ({"BLOCK_SIZES": "5x5x1", "SAMPLE_LENGTH": 2}, "does not fit.*SAMPLE_LENGTH"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(QgsProcessingException, match=words):
        table(**{"MODEL_TEXT": "1 spherical(10)", **settings})
