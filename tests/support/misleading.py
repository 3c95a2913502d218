"""Small seeded surveys whose sampling could mislead a variogram. Each gives points and values.

The spacing, noise, reach and smoothness vary with the seed. Keywords reach `Field`.
"""

import numpy as np

from .layouts import ORIGIN, Field


def lines(seed, levelling=0.0, **field):
    """Five to nine lines across a kilometre. `levelling` is the spread of an error that each line has."""
    rng = np.random.default_rng([11, seed])
    count = rng.integers(5, 10)
    per_line = 480 // count
    line, step = np.divmod(np.arange(count * per_line), per_line)
    points = np.column_stack([1000 * line / (count - 1) + rng.normal(0, 1, len(line)), 600 * step / per_line])
    return points, _measured(rng, points, 600, field) + rng.normal(0, levelling, count)[line]


def holes(seed, dip=90.0, step=2.0, **field):
    """Sixteen holes 50 m apart with 25 samples each, drilled east and west in turn."""
    rng = np.random.default_rng([12, seed])
    hole, sample = np.divmod(np.arange(400), 25)
    collars = np.column_stack([*np.divmod(np.arange(16), 4), np.zeros(16)]) * 50 + rng.normal(0, 3, (16, 3))
    east = np.cos(np.radians(dip)) * (-1) ** np.arange(16)
    axes = np.column_stack([east, np.zeros(16), np.full(16, -np.sin(np.radians(dip)))])
    points = collars[hole] + (step * sample)[:, None] * (axes + rng.normal(0, 0.02, (16, 3)))[hole]
    return points, _measured(rng, points, 200, field)


def long_assays(seed, **field):
    """Inclined holes. Half of those drilled east were assayed in lengths of 12 or 13 composites."""
    points, values = holes(seed, dip=65.0, step=8.0, **field)
    for hole in values.reshape(16, 25)[::4]:
        for assay in np.array_split(hole, 2):
            assay[:] = assay.mean()
    return points, values


def clusters(seed, **field):
    rng = np.random.default_rng([13, seed])
    points = np.repeat(rng.uniform(0, 1000, (10, 2)), 30, axis=0) + rng.normal(0, 20, (300, 2))
    return points, _measured(rng, points, 500, field)


def twins(seed, **field):
    """100 sites, each entered again 3 cm to the east."""
    rng = np.random.default_rng([14, seed])
    points = rng.uniform(0, 1000, (100, 2))
    return np.vstack([points, points + np.array([0.03, 0.0])]), np.tile(_measured(rng, points, 500, field), 2)


SAMPLINGS = {
    "lines": lines,
    "badly levelled lines": lambda seed: lines(seed, levelling=0.3),
    "holes": holes,
    "long assays": long_assays,
    "clusters": clusters,
    "twins": twins,
}


def water_levels(seed):
    """350 places on a sloping, bending water table, with a little relief and noise."""
    rng = np.random.default_rng([7, seed])
    points = rng.uniform(0, 1000, (350, 2))
    x, y = (points / 500 - 1).T
    bearing, (relief, noise) = rng.uniform(0, 2 * np.pi), 10 ** rng.uniform([-1, -2], [0.3, -0.5])
    trend = 10 * (x * np.sin(bearing) + y * np.cos(bearing)) + rng.normal(0, 1.5, 3) @ [x * x, x * y, y * y]
    levels = trend + relief * Field(rng, 700, smooth=True)(points + ORIGIN[:2])
    return points, levels + rng.normal(0, noise, 350)


def elongation(model):
    """The longest range over the shortest."""
    return max(model.anisotropy.ranges) / min(model.anisotropy.ranges)


def _measured(rng, points, reach, settings):
    field = Field(rng, **{"reach": reach * rng.uniform(0.5, 1.5), "smooth": rng.random() < 0.5, **settings})
    return field(points + ORIGIN[: points.shape[1]]) + rng.normal(
        0, rng.choice([0.03, 0.1, 0.4]), len(points)
    )
