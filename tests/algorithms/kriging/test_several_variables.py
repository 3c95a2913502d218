"""The engine's general form against the full bordered system, solved one target at a time."""

from dataclasses import replace

import numpy as np
import pytest

from jazida.algorithms.engine.drift import Means
from jazida.algorithms.engine.layout import Layout
from jazida.algorithms.engine.search import Search
from jazida.algorithms.engine.solver import Kriging
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.space.tiles import Holdout, Tile, block_offsets
from jazida.algorithms.variography.coregionalization import Coregionalization
from jazida.algorithms.variography.formats.model_text import parse_model
from support.textbook import random_model

WANTED = (0, 2)


def random_case(seed):
    rng = np.random.default_rng(seed)
    structures = tuple(
        replace(s, sill=1.0) for s in random_model(rng, ("spherical", "exponential")).structures
    )
    roots = rng.normal(size=(1 + len(structures), 3, 3))
    layout = Layout.of(rng.uniform(0, 100, (40, 2 + seed % 2)), rng.random((40, 3)) < 0.7)
    return rng, layout, Coregionalization(structures, roots @ roots.transpose(0, 2, 1))


def solved(kriging, tile, values):
    def read(solution, _):
        return {
            "estimate": solution.estimate(values[:, None])[:, 0].T,
            "errors": solution.error_covariance.transpose(2, 0, 1),
            "dropped": solution.dropped_terms.T,
        }

    return kriging.map(tile, read)


@pytest.mark.parametrize("count", [0, 9])
@pytest.mark.parametrize(
    ("means", "degree"),
    [(Means.KNOWN, None), (Means.SEPARATE, None), (Means.SHARED, None), (Means.SEPARATE, 1)],
)
@pytest.mark.parametrize("seed", range(2))
def test_it_solves_the_bordered_system(seed, means, degree, count):
    rng, layout, model = random_case(seed)
    values, drift = rng.normal(size=len(layout)), rng.normal(size=(40, 1))
    tile = Tile(rng.uniform(0, 100, (5, layout.coordinates.shape[1])), covariates=rng.normal(size=(5, 1)))
    kriging = Kriging.build(
        layout, model, Search(count), means, WANTED, degree or 0, drift if degree else None
    )
    ours = solved(kriging, tile, values)
    for i, target in enumerate(tile.points):
        distances = model.anisotropy.distance(layout.coordinates[layout.sites], target)
        own = [np.flatnonzero(layout.variables == variable) for variable in range(3)]
        rows = np.concatenate([mine[np.argsort(distances[mine])][: count or None] for mine in own])
        points = np.vstack([layout.coordinates[layout.sites[rows]], target, target])
        variables, places = np.append(layout.variables[rows], WANTED), np.arange(len(points))
        table = model.covariance - model.variogram(points[:, None] - points)
        joint = table[places[:, None], places, variables[:, None], variables]
        terms = (
            np.eye(3)[variables]
            if means is Means.SEPARATE
            else np.ones((len(points), int(means is Means.SHARED)))
        )
        if degree:
            trend = np.column_stack(
                [np.ones(len(points)), points, [*drift[layout.sites[rows], 0], *tile.covariates[[i, i], 0]]]
            )
            terms = np.einsum("nv,nt->nvt", terms, trend).reshape(len(points), -1)
        system = np.block([[joint[:-2, :-2], terms[:-2]], [terms[:-2].T, np.zeros((terms.shape[1],) * 2)]])
        right = np.vstack([joint[:-2, -2:], terms[-2:].T])
        weights = np.linalg.solve(system, right)
        np.testing.assert_allclose(ours["estimate"][i], values[rows] @ weights[: len(rows)], atol=1e-8)
        np.testing.assert_allclose(ours["errors"][i], joint[-2:, -2:] - weights.T @ right, atol=1e-8)


@pytest.mark.parametrize("count", [0, 9])
def test_withholding_sites_equals_deleting_all_their_variables(count):
    rng, layout, model = random_case(0)
    values, groups = rng.normal(size=len(layout)), np.arange(40) % 4
    tile, kept = Tile(layout.coordinates[groups == 1]), groups[layout.sites] != 1
    held = solved(
        Kriging.build(layout, model, Search(count)), tile.withholding(Holdout(np.ones(10), groups)), values
    )
    rest = Layout(layout.coordinates, layout.sites[kept], layout.variables[kept])
    np.testing.assert_allclose(
        held["estimate"], solved(Kriging.build(rest, model, Search(count)), tile, values[kept])["estimate"]
    )


@pytest.mark.parametrize("count", [0, 15])
def test_a_quadratic_trend_is_reproduced_over_blocks_far_from_the_origin(count):
    def surface(points):
        x, y = (points - 5e6).T
        return 3 + x - 0.02 * x * y + 0.01 * y * y

    points, block = 5e6 + np.random.default_rng(0).uniform(0, 100, (60, 2)), block_offsets([20, 10], [3, 2])
    kriging = Kriging.build(
        Layout.of(points[:50]), parse_model("1 nugget + 1 spherical(30)"), Search(count), degree=2
    )
    ours = solved(kriging, Tile(points[50:], block), surface(points[:50]))["estimate"][:, 0]
    np.testing.assert_allclose(
        ours, np.mean([surface(points[50:] + offset) for offset in block], axis=0), atol=1e-6
    )


@pytest.mark.parametrize("count", [0, 15])
def test_redundant_drift_terms_are_dropped_and_gaps_are_blank(count):
    rng = np.random.default_rng(1)
    layout, model = Layout.of(rng.uniform(0, 100, (50, 2))), parse_model("1 nugget + 1 spherical(30)")
    values, drift, targets = rng.normal(size=50), rng.normal(size=(54, 1)), rng.uniform(0, 100, (4, 2))
    drift[-1] = np.nan
    results = [
        solved(
            Kriging.build(layout, model, Search(count), covariates=c[:50]),
            Tile(targets, covariates=c[50:]),
            values,
        )
        for c in (drift, np.hstack([drift, 2 * drift + 1, np.full((54, 1), 0.1)]))
    ]
    np.testing.assert_allclose(results[1]["estimate"], results[0]["estimate"])
    assert np.isnan(results[1]["estimate"][:, 0]).tolist() == [False, False, False, True]
    assert results[1]["dropped"][0].tolist() == [False, False, True, True]


def test_sills_that_allow_a_negative_variance_are_refused():
    with pytest.raises(InputError, match="the nugget"):
        Coregionalization((), np.array([[[1.0, 2.1], [2.1, 4.0]]]))


@pytest.mark.parametrize("search", [Search(8), Search(0, radius=30)])
def test_targets_that_share_their_neighbours_get_what_they_would_alone(search):
    rng, layout, model = random_case(0)
    kriging, values = (
        Kriging.build(layout, model, search, wanted=WANTED, degree=1),
        rng.normal(size=len(layout)),
    )
    tile = Tile(rng.uniform(40, 60, (1000, 2)))
    together = solved(kriging, tile, values)
    for i in range(0, 1000, 100):
        for name, alone in solved(kriging, tile.take([i]), values).items():
            np.testing.assert_allclose(together[name][i], alone[0], atol=1e-7)
