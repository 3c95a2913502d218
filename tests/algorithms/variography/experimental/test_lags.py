import numpy as np
import pytest

from jazida.algorithms.runtime.errors import InputError
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.variography.experimental.directions import Direction
from jazida.algorithms.variography.experimental.lags import Lags, automatic_lags
from jazida.algorithms.variography.experimental.variograms import experimental_variograms

GRID = np.mgrid[:21, :21].reshape(2, -1).T * 50.0
# 36 holes 100 apart, sampled every 2 for 60.
HOLES = np.mgrid[:6, :6, :31].reshape(3, -1).T * [100.0, 100.0, -2.0]


def test_a_grid_gets_its_spacing_out_to_half_its_side():
    assert automatic_lags(GRID) == Lags(50, 10)


def test_what_is_given_is_kept():
    assert automatic_lags(GRID, width=33.3) == Lags(33.3, 15)
    assert automatic_lags(GRID, count=4, tolerance=7) == Lags(120, 4, 7)


def test_twins_and_a_stray_sample_do_not_spoil_the_lags():
    lags = automatic_lags(np.vstack([GRID, GRID + 0.1, [[1e6, 1e6]]]))
    assert 25 <= lags.width <= 50
    assert lags.reach == pytest.approx(500, rel=0.1)


def test_drillholes_get_their_own_lags_downwards():
    assert automatic_lags(HOLES).reach == pytest.approx(250, rel=0.1)
    assert automatic_lags(HOLES, direction=Direction(dip=-90, tolerance=20)) == Lags(2, 15)
    assert automatic_lags(HOLES, groups=np.arange(len(HOLES)) // 31) == Lags(2, 15)


@pytest.mark.parametrize("seed", range(20))
def test_clustered_surveys_of_any_size_and_scale_fill_their_lags(seed):
    random = np.random.default_rng(seed)
    centres = random.random((random.integers(15, 60), 2))
    points = np.repeat(centres, random.integers(1, 9, len(centres)), axis=0)
    points = (points + random.normal(0, 0.01, points.shape)) * 10 ** random.uniform(-2, 6)
    lags = automatic_lags(points)
    found = experimental_variograms(points, random.random(len(points)), lags, [Direction()], Journal())[0]
    assert len(found.pairs) >= 0.7 * lags.count >= 4


@pytest.mark.parametrize(
    "settings", [{"width": 0}, {"width": np.nan}, {"count": 0}, {"count": 10**6}, {"tolerance": -1}]
)
def test_impossible_lags_are_refused(settings):
    with pytest.raises(InputError, match="must be"):
        automatic_lags(GRID, **settings)


def test_holes_of_one_sample_are_refused():
    with pytest.raises(InputError, match="hole field"):
        automatic_lags(HOLES, groups=np.arange(len(HOLES)))
