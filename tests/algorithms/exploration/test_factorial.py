import pickle

import numpy as np
import pytest

from jazida.algorithms.engine.search import Search
from jazida.algorithms.exploration.factorial import (
    FactorialEstimator,
    local_structures,
    principal_factors,
    split_at,
)
from jazida.algorithms.kriging.cokriging_estimator import CokrigingEstimator
from jazida.algorithms.kriging.ordinary import OrdinaryEstimator
from jazida.algorithms.modelling.variables import Variables
from jazida.algorithms.space.tiles import Tile, block_offsets
from jazida.algorithms.variography.coregionalization import Coregionalization
from jazida.algorithms.variography.formats.model_text import parse_model
from support.textbook import random_model

SHORT, LONG = parse_model("1 spherical(12)"), parse_model("1 spherical(70)")


def build(sites, values, model, neighbours=0, factors=()):
    values = values.reshape(len(sites), -1)
    return FactorialEstimator(sites, values, model, Search(neighbours), local_structures(model), factors)


def fields(random, places, model, count=1):
    lower = np.linalg.cholesky(1 - model.variogram(places[:, None] - places))
    return lower @ random.standard_normal((len(places), count))


def correlation(a, b):
    return np.corrcoef(np.ravel(a), np.ravel(b))[0, 1]


@pytest.mark.parametrize("seed", range(12))
def test_components_add_up_to_ordinary_kriging(seed):
    random = np.random.default_rng(seed)
    dimension, neighbours, model = 2 + seed % 2, [0, 10, 24][seed % 3], random_model(random)
    sites, values = random.random((50, dimension)) * 100, random.normal(20, 3, 50)
    block = block_offsets([8] * dimension, [2] * dimension) if seed > 5 else None
    tile = Tile(np.vstack([sites[:5], random.random((60, dimension)) * 100]), block)
    found = pickle.loads(pickle.dumps(build(sites, values, Coregionalization.of(model), neighbours)))(tile)
    ordinary = OrdinaryEstimator(sites, values, model, Search(neighbours))(tile)
    nugget = found["components"][:, -1]
    assert found["components"].sum(axis=1) == pytest.approx(ordinary["estimate"], abs=1e-9)
    assert (found["background"] + found["anomaly"])[:, 0] + nugget == pytest.approx(
        ordinary["estimate"], abs=1e-9
    )
    assert found["variance"][:, 0] == pytest.approx(ordinary["variance"], abs=1e-8)
    assert np.flatnonzero(nugget).tolist() == ([0, 1, 2, 3, 4] if block is None else [])


def test_each_component_solves_its_textbook_system():
    random = np.random.default_rng(0)
    sites, values, target = random.random((30, 2)) * 40, random.normal(size=30), np.array([[20.0, 20.0]])
    model = parse_model("0.2 nugget + 1 spherical(12) + 1 spherical(70)")
    system = np.pad(model.sill - model.variogram(sites[:, None] - sites), (0, 1), constant_values=1)
    system[-1, -1] = 0
    rights = [np.eye(31)[-1], *(np.append(1 - each.variogram(sites - target), 0) for each in (SHORT, LONG))]
    expected = values @ np.linalg.solve(system, np.transpose(rights))[:-1]
    found = build(sites, values, Coregionalization.of(model))(Tile(target))
    assert found["components"][0] == pytest.approx([*expected, 0], abs=1e-10)


@pytest.mark.parametrize("neighbours", [0, 48])
def test_the_two_scales_of_a_synthetic_field_are_recovered(neighbours):
    random = np.random.default_rng(1)
    places = random.random((1200, 2)) * 100
    short, long = (fields(random, places, each)[:, 0] for each in (SHORT, LONG))
    values = (10 + short + long + random.normal(0, 0.1**0.5, 1200))[:900]
    model = Coregionalization.of(parse_model("0.1 nugget + 1 spherical(12) + 1 spherical(70)"))
    found = build(places[:900], values, model, neighbours)(Tile(places[900:]))
    for key, truth in {"anomaly": short[900:], "background": long[900:]}.items():
        split, whole = correlation(found[key], truth), correlation(found["estimate"], truth)
        print(f"{neighbours} neighbours, {key}: {split:.2f}, against {whole:.2f} for the unsplit map")
        assert split > max(0.7, whole + 0.05)


@pytest.mark.parametrize("neighbours", [0, 16])
def test_known_common_factors_are_recovered(neighbours):
    random = np.random.default_rng(2)
    places, units = random.random((600, 2)) * 100, np.array([1.0, 100.0, 0.01])
    loadings = np.array([[0.7, 0.7, 0.0], [0.6, -0.5, 0.8]])
    truth = np.hstack([fields(random, places, each) for each in (SHORT, LONG)])
    values = (truth @ loadings + random.normal(0, 0.3, (600, 3)) + 5)[:450] * units
    values[random.random(450) < 0.1, 1] = np.nan
    sills = np.array([0.09 * np.eye(3), *(np.outer(each, each) for each in loadings)])
    model = Coregionalization(SHORT.structures + LONG.structures, sills).scaled(units)
    factors = tuple(factor for factor in principal_factors(model, units) if factor.structure)
    assert np.array([factor.loadings for factor in factors]) == pytest.approx(loadings)
    assert [factor.share for factor in factors] == pytest.approx([1, 1])
    tile = Tile(places[450:])
    found = build(places[:450], values, model, neighbours, factors)(tile)
    for estimate, true, least in zip(found["factors"].T, truth[450:].T, (0.7, 0.8)):
        print(f"{neighbours} neighbours, factor: {correlation(estimate, true):.2f}")
        assert correlation(estimate, true) > least
        assert np.polyfit(estimate, true, 1)[0] == pytest.approx(1, abs=0.2)
    cokriged = CokrigingEstimator(Variables(places[:450], values), model, Search(neighbours))(tile)
    assert found["estimate"][:, 0] == pytest.approx(cokriged["estimate"], abs=1e-9)


def test_the_anomaly_ends_at_the_widest_gap_or_the_given_range():
    model = Coregionalization.of(parse_model("1 spherical(900) + 1 spherical(10) + 1 exponential(25)"))
    assert local_structures(model).tolist() == [False, True, True]
    assert local_structures(model, 10).tolist() == [False, True, False]


@pytest.mark.parametrize("shape", ["spherical", "exponential", "cubic"])
def test_splitting_a_structure_keeps_its_sill_and_its_first_rise(shape):
    model = parse_model(f"2 {shape}(900, 300, azimuth=30)")
    split, lags = split_at(model, 100), np.eye(2) / 5
    assert split.structures[0].ellipsoid.major == 100
    assert split.sill == pytest.approx(2, rel=1e-3)
    assert split.variogram(lags) == pytest.approx(model.variogram(lags), rel=0.01)
