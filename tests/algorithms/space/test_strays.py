import numpy as np
import pandas as pd
import pytest

from jazida.algorithms.space.strays import find_stray_heights, find_strays
from support.field_data import field_data

ORIGIN = np.array([500_000, 7_200_000])
SLIPS = {
    "X and Y are swapped": lambda point: point[::-1],
    "X is 1,000 times too large": lambda point: point * [1000, 1],
    "Y is 10 times too small": lambda point: point * [1, 0.1],
    "Y has the wrong sign": lambda point: point * [1, -1],
    "each coordinate is in feet": lambda point: point / 0.3048,
    "": lambda point: np.add(point, [0, 1e6]),
}


@pytest.mark.parametrize("seed", range(20))
def test_planted_slips_are_found_and_told_apart(seed):
    rng = np.random.default_rng(seed)
    points = ORIGIN + rng.uniform(0, 10 ** rng.uniform(2, 4.5), (rng.integers(15, 300), 2))
    assert find_strays(points) == {}
    for row, slip in enumerate(SLIPS.values()):
        points[row] = slip(points[row].copy())
    found = find_strays(np.vstack([points, [np.nan, 0]]))
    assert [text.partition("perhaps ")[2] for text in found.values()] == list(SLIPS)
    assert list(found) == list(range(len(SLIPS)))


def test_a_second_area_a_detailed_grid_and_the_antimeridian_are_no_strays():
    rng = np.random.default_rng(0)
    area = rng.uniform(0, 1000, (100, 2))
    assert find_strays(ORIGIN + np.vstack([area, area[:30] + 36_000])) == {}
    assert find_strays(ORIGIN + np.vstack([area / 100, area[:20] * 10])) == {}
    across = area / 1000 + [179.03, -17]
    across[:, 0] = (across[:, 0] + 180) % 360 - 180
    assert find_strays(across) != {} == find_strays(across, degrees=True)


def test_an_elevation_is_stray_only_beyond_any_hillside():
    rng = np.random.default_rng(1)
    points = np.column_stack([rng.uniform(0, 400, (30, 2)), np.full(30, 600.0)])
    points[0, 2] = 680
    assert find_stray_heights(points) == {}
    points[1, 2] = 6000
    assert list(find_stray_heights(points)) == [1]


@pytest.mark.parametrize(
    ("name", "axes"),
    [
        ("copper_creek/collar.csv", ["x", "y", "z"]),
        ("babbitt/collar.csv", ["XCOLLAR", "YCOLLAR", "ZCOLLAR"]),
        ("gswa/sediments.csv", ["X", "Y"]),
        ("namerica_rain.csv", ["x", "y", "elevation"]),
    ],
)
def test_published_surveys_have_none(name, axes):
    points = pd.read_csv(field_data(name))[axes].to_numpy()
    assert find_strays(points[:, :2]) == {}
    assert len(axes) == 2 or find_stray_heights(points) == {}
