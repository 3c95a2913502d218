"""The pooled search against looking at every sample, one target at a time."""

import numpy as np
import pytest

from jazida.algorithms.engine.neighbourhood import NO_SAMPLE, Neighbourhood
from jazida.algorithms.engine.patches import compact_order
from jazida.algorithms.engine.search import Search
from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.space.tiles import Holdout, Tile
from jazida.algorithms.variography.ellipsoid import Ellipsoid, principal_axes

SPHERE = Ellipsoid.sphere(1)


def every_sample(coordinates, target, search, ellipsoid, allowed):
    steps = (coordinates - target) @ principal_axes(*ellipsoid.angles)[:, : len(target)].T
    along, across, up = (steps / ellipsoid.ranges).T
    radius, height = search.radius or np.inf, search.vertical_radius or np.inf
    allowed = allowed & (
        (along**2 + across**2) * (ellipsoid.major / radius) ** 2 + (steps[:, 2] / height) ** 2 <= 1
    )
    if search.sectors == 8 and len(target) == 3:
        sector = (along > 0) + 2 * (across > 0) + 4 * (up > 0)
    else:
        sector = np.degrees(np.arctan2(across, along)) % 360 // (360 / search.sectors)
    chosen = []
    for sample in np.argsort(along**2 + across**2 + up**2):
        if allowed[sample] and (sector[chosen] == sector[sample]).sum() < (search.max_per_sector or np.inf):
            chosen.append(sample)
            if len(chosen) == search.max_neighbours:
                break
    enough = len(chosen) >= search.min_neighbours and len(set(sector[chosen])) >= search.min_sectors
    return set(chosen) if enough else set()


@pytest.mark.parametrize("seed", range(36))
def test_it_finds_exactly_the_right_samples(seed):
    rng = np.random.default_rng(seed)
    dimension, sectors = 2 + seed % 2, (1, 4, 8)[seed % 3]
    clusters = rng.uniform(0, 100, (12, dimension))
    coordinates = clusters[rng.integers(12, size=700)] + rng.normal(size=(700, dimension)) * rng.uniform(
        1, 15
    )
    ellipsoid = Ellipsoid(*rng.uniform(10, 40, 3), 30, *(rng.uniform(-40, 40, 2) * (dimension - 2)))
    search = Search(
        max_neighbours=int(rng.integers(8, 30)),
        min_neighbours=int(rng.integers(1, 4)),
        radius=rng.choice([None, 25.0]),
        vertical_radius=rng.choice([None, 20.0]) if dimension == 3 else None,
        sectors=sectors,
        max_per_sector=int(rng.integers(1, 5)) if sectors > 1 else None,
        min_sectors=int(rng.integers(1, min(sectors, 3) + 1)),
    )
    # Scattered targets, some far outside the samples, and a dense patch.
    targets = np.vstack([rng.uniform(-60, 160, (700, dimension)), rng.uniform(45, 55, (700, dimension))])
    targets = targets[compact_order(targets.T)] if seed % 5 else targets
    holdout = Holdout(rng.integers(3, size=1400), rng.integers(3, size=700)) if seed % 4 == 0 else None
    found = Neighbourhood(coordinates, search, ellipsoid).find(Tile(targets, holdout=holdout))
    for i in range(0, 1400, 40):
        allowed = holdout.samples != holdout.targets[i] if holdout else True
        assert set(found[:, i]) - {NO_SAMPLE} == every_sample(
            coordinates, targets[i], search, ellipsoid, allowed
        )


@pytest.mark.parametrize("search", [Search(6), Search(sectors=8, max_per_sector=1)])
def test_ties_on_a_lattice_break_alike_for_any_tiling_and_origin(search):
    lattice = np.stack(np.meshgrid(np.arange(20.0), np.arange(20.0)), axis=-1).reshape(-1, 2) * 12.7
    targets, shift = lattice + 6.35, np.array([612_345.6, 7_654_321.9])
    together = Neighbourhood(lattice, search, SPHERE).find(Tile(targets))
    moved = Neighbourhood(lattice + shift, search, SPHERE)
    for i in range(0, 400, 7):
        assert set(moved.find(Tile(targets[[i]] + shift))[:, 0]) - {NO_SAMPLE} == set(together[:, i]) - {
            NO_SAMPLE
        }


def test_sectors_share_the_neighbours_equally_unless_told_otherwise():
    east = np.column_stack([np.arange(1.0, 21), np.ones(20)])
    found = Neighbourhood(np.vstack([east, -30 * east]), Search(8, sectors=4), SPHERE).find(
        Tile(np.zeros((1, 2)))
    )
    assert set(found[:, 0]) == {0, 1, 20, 21}


def test_a_radius_that_holds_thousands_of_samples_is_refused():
    coordinates = np.random.default_rng(0).uniform(0, 1, (3000, 2))
    with pytest.raises(InputError, match="MAX_NEIGHBOURS"):
        Neighbourhood(coordinates, Search(0, radius=5), SPHERE).find(Tile(coordinates[:3]))


@pytest.mark.parametrize(
    ("settings", "count", "words"),
    [
        ({"max_neighbours": 0}, 100_000, "about 48"),
        ({"sectors": 3}, 50, "1, 4 or 8"),
        ({"sectors": 4, "min_sectors": 5}, 50, "MIN_SECTORS"),
        ({"max_neighbours": 4, "min_neighbours": 5}, 50, "MIN_NEIGHBOURS"),
        ({"min_neighbours": 51}, 50, "only 50"),
    ],
)
def test_an_impossible_search_is_refused(settings, count, words):
    with pytest.raises(InputError, match=words):
        Search(**settings).check(count)
