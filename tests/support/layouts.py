"""Seeded surveys as they are really sampled, each with targets on its ground and the truth there.

`LAYOUTS[name](seed)` gives a `Layout`. Keywords reach `Field`, as in `lines(3, stretch=4, azimuth=30)`.
"""

from dataclasses import dataclass

import numpy as np

ORIGIN = np.array([500_000.0, 7_500_000.0, 0.0])
MEAN, WAVES = 20.0, 600


class Field:
    """A Gaussian field of variance 1 about MEAN, as a sum of waves, so that it is known everywhere.

    Its covariance is exponential, or Matérn 3/2 if `smooth`, and falls to about 5% at `reach`. That is
    `stretch` times longer along `azimuth`, and `flatten` times shorter vertically.
    """

    def __init__(self, rng, reach, smooth=False, stretch=1.0, azimuth=0.0, flatten=1.0):
        freedom, scale = (3, reach / 4.75) if smooth else (1, reach / 3)
        waves = rng.normal(size=(WAVES, 3)) / np.sqrt(rng.chisquare(freedom, (WAVES, 1))) / scale
        sine, cosine = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
        axes = np.array([[sine / stretch, cosine / stretch, 0], [cosine, -sine, 0], [0, 0, flatten]])
        self._waves, self._phases = waves @ axes, rng.uniform(0, 2 * np.pi, WAVES)

    def __call__(self, points):
        dimension = points.shape[1]
        angles = (points - ORIGIN[:dimension]) @ self._waves[:, :dimension].T + self._phases
        return MEAN + np.sqrt(2 / WAVES) * np.cos(angles).sum(axis=1)


@dataclass(frozen=True)
class Layout:
    points: np.ndarray
    values: np.ndarray  # the truth and some noise
    groups: np.ndarray  # each sample's line, hole, cluster, pair or contour
    cells: np.ndarray  # (rows, columns, axes): a map, or in 3D a bench
    field: Field

    @property
    def targets(self):
        return self.cells.reshape(-1, self.cells.shape[-1])

    @property
    def truth(self):
        return self.field(self.targets)


def lines(seed, noise=0.1, side=40, count=6, **field):
    """Lines 200 m apart, sampled every 4 m."""
    rng = np.random.default_rng([1, seed])
    groups, steps = np.divmod(np.arange(200 * count), 200)
    points = np.column_stack([200.0 * groups + rng.normal(0, 1, len(groups)), 4.0 * steps])
    return _survey(rng, points, groups, noise, side, {"reach": 600, **field})


def holes(seed, noise=0.1, side=40, count=16, **field):
    """Steep holes about 30 m apart, sampled every metre for 80 m."""
    rng = np.random.default_rng([2, seed])
    groups, depths = np.divmod(np.arange(80 * count), 80)
    collars = 30.0 * np.column_stack(np.divmod(np.arange(count), round(count**0.5))) + rng.normal(
        0, 2, (count, 2)
    )
    plan = collars[groups] + depths[:, None] * rng.normal(0, 0.03, (count, 2))[groups]
    return _survey(rng, np.column_stack([plan, -depths]), groups, noise, side, {"reach": 120, **field})


def clusters(seed, noise=0.1, side=40, count=14, **field):
    """Clusters of 80 samples, each about 150 m wide, in 3 km."""
    rng = np.random.default_rng([3, seed])
    groups = np.arange(80 * count) // 80
    points = rng.uniform(0, 3000, (count, 2))[groups] + rng.normal(0, 40, (len(groups), 2))
    return _survey(rng, points, groups, noise, side, {"reach": 2000, **field})


def twins(seed, noise=0.1, side=40, **field):
    """150 scattered sites, each entered again 3 cm away with the same value."""
    rng = np.random.default_rng([4, seed])
    once = _survey(rng, rng.uniform(0, 1000, (150, 2)), np.arange(150), noise, side, {"reach": 400, **field})
    points = np.vstack([once.points, np.add(once.points, [0.03, 0.0])])
    return Layout(points, np.tile(once.values, 2), np.tile(once.groups, 2), once.cells, once.field)


def contours(seed, noise=0.1, side=40, count=5, **field):
    """Wavy rings 100 m apart, sampled every 7 m or so, as along the contours of a hill."""
    rng = np.random.default_rng([5, seed])
    counts = 90 * np.arange(1, count + 1)
    groups = np.repeat(np.arange(count), counts)
    angles = np.concatenate([np.linspace(0, 2 * np.pi, each, endpoint=False) for each in counts])
    radii = 100.0 * (groups + 1) * (1 + 0.1 * np.sin(3 * angles + rng.uniform(0, 2 * np.pi)))
    points = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return _survey(rng, points, groups, noise, side, {"reach": 500, **field})


def scattered(seed, noise=0.1, side=40, count=1200, **field):
    """An evenly spread survey, to compare with."""
    rng = np.random.default_rng([6, seed])
    points = rng.uniform(0, 1000, (count, 2))
    return _survey(rng, points, np.arange(count), noise, side, {"reach": 300, **field})


LAYOUTS = {each.__name__: each for each in (lines, holes, clusters, twins, contours, scattered)}


def _survey(rng, points, groups, noise, side, settings):
    field, points = Field(rng, **settings), points + ORIGIN[: points.shape[1]]
    low, high = points.min(axis=0), points.max(axis=0)
    shares = (np.arange(side) + 0.5) / side
    axes = [low[axis] + shares * (high - low)[axis] for axis in (0, 1)]
    cells = np.stack(np.meshgrid(*axes), axis=-1)
    if points.shape[1] == 3:
        cells = np.dstack([cells, np.full((side, side), (low[2] + high[2]) / 2)])
    return Layout(points, field(points) + rng.normal(0, noise, len(points)), groups, cells, field)
