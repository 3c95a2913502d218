import numpy as np
import pytest

from jazida.algorithms.engine.search import Search
from jazida.algorithms.kriging.ordinary import OrdinaryEstimator
from jazida.algorithms.modelling.stability import stabilized
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Tile
from jazida.algorithms.variography.formats.model_text import parse_model
from support.jura import jura

COORDINATES = jura()[["Xloc", "Yloc"]].to_numpy()


@pytest.mark.parametrize("search", [Search(0), Search(16)])
@pytest.mark.parametrize("text", ["1 gaussian(0.4)", "1 gaussian(1.5)", "1 matern(1, smoothness=2.5)"])
@pytest.mark.parametrize("metal", ["Cd", "Ni"])
def test_a_smooth_model_gets_a_nugget_that_keeps_estimates_near_the_data(metal, text, search):
    values, journal = jura()[metal].to_numpy(), Journal()
    model = stabilized(parse_model(text), COORDINATES, values, journal)
    targets = Tile(np.random.default_rng(1).uniform(0.3, 5.5, (2000, 2)))
    estimates = OrdinaryEstimator(COORDINATES, values, model, search)(targets)["estimate"]
    assert f"nugget of {model.nugget:g}" in journal.warnings[0]
    assert np.abs(estimates - np.clip(estimates, values.min(), values.max())).max() < 0.2 * np.ptp(values)


def test_a_smooth_surface_gets_only_the_least_nugget():
    values = np.sin(COORDINATES[:, 0]) + np.cos(COORDINATES[:, 1])
    assert stabilized(parse_model("1 gaussian(3)"), COORDINATES, values, Journal()).nugget <= 0.01


@pytest.mark.parametrize(
    "text", ["1 spherical(1)", "0.01 nugget + 1 gaussian(1)", "1 gaussian(1) + 1 exponential(1)"]
)
def test_other_models_are_left_as_typed(text):
    model = parse_model(text)
    assert stabilized(model, COORDINATES, jura().Ni.to_numpy(), Journal()) is model


@pytest.mark.parametrize("text", ["1 cubic(1)", "1 matern(1)", "1 gaussian(1) + 1 cubic(2)"])
def test_a_less_smooth_model_is_kept_and_draws_a_warning_only_if_it_swings(text):
    model, erratic, smooth = parse_model(text), Journal(), Journal()
    assert stabilized(model, COORDINATES, jura().Cd.to_numpy(), erratic) is model
    assert stabilized(model, COORDINATES, np.sin(COORDINATES[:, 0]), smooth) is model
    assert "trial estimates run from -" in erratic.warnings[0]
    assert smooth.warnings == []
