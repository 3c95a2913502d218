"""A seeded synthetic bauxite plateau: vertical holes, three size fractions, and the chemistry of two of them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FRACTIONS = {"coarse": 50, "medium": 20, "fines": 30}  # typical masses, %
PARTS = ["Al2O3", "SiO2", "Fe2O3", "TiO2", "LOI"]
CHEMISTRY = {"coarse": [54, 4, 12, 1.5, 28.5], "medium": [46, 9, 19, 2, 24]}  # typical grades, %
SPACING, HEIGHT = 200, 4  # the drilling grid, and the seam's height once it is flattened
RANGES = np.array([1200, 1200, 6])
CENTRE = np.array([500_000, 5_000_000])
SEARCH = {"SECTORS": 8, "MAX_PER_SECTOR": 3, "RADIUS": 600, "VERTICAL_RADIUS": 3}


@dataclass(frozen=True)
class Deposit:
    """`collars` has hole, X, Y, Z and depth. `intervals` has hole, from, to and the assays, in the seam only.

    `samples` adds each interval's X, Y, elevation, length, and `height`: its proportional place in the flattened
    seam. `blocks` are the Processing settings of a block model in those coordinates.
    """

    collars: pd.DataFrame
    intervals: pd.DataFrame
    samples: pd.DataFrame
    blocks: dict


def fields(fraction):
    """The names of a fraction's chemistry."""
    return [f"{part}_{fraction}" for part in PARTS]


def full_size():
    """The size of a real study: 74,448 blocks."""
    return deposit(holes=626, samples=3735, columns=99, rows=94)


def small():
    return deposit(holes=30, samples=180, columns=12, rows=10)


def deposit(holes, samples, columns, rows, seed=0):
    random = np.random.default_rng(seed)
    places = _collar_places(holes, random)
    hole = np.repeat(np.arange(holes), _sample_counts(holes, samples, random))
    length = pd.Series(random.uniform(0.35, 0.65, samples).round(2))
    bottom, thickness = length.groupby(hole).cumsum(), length.groupby(hole).transform("sum")
    height = HEIGHT * (1 - (bottom - length / 2) / thickness)
    surface = np.column_stack([places, np.zeros(holes)])
    ground = (180 + 3 * _smooth_field(surface, random)).round(2)
    cover = (6 * np.exp(0.2 * _smooth_field(surface, random))).round(2)[hole]
    names = np.array([f"BX{number:03}" for number in range(1, holes + 1)])
    intervals = pd.DataFrame(
        {"hole": names[hole], "from": cover + bottom - length, "to": cover + bottom}
    ).round(2)
    points = np.column_stack([places[hole], height])
    intervals[list(FRACTIONS)] = _composition(points, list(FRACTIONS.values()), 0.35, random)
    for fraction, grades in CHEMISTRY.items():
        intervals[fields(fraction)] = _composition(
            points, grades, np.array([0.08, 0.5, 0.4, 0.2, 0.08]), random
        )
    depth = intervals.groupby("hole")["to"].max()[names].to_numpy()
    collars = pd.DataFrame({"hole": names, "X": places[:, 0], "Y": places[:, 1], "Z": ground, "depth": depth})
    elevation = ground[hole] - (intervals["from"] + intervals["to"]) / 2
    table = intervals.assign(
        X=points[:, 0], Y=points[:, 1], elevation=elevation, length=length, height=height
    )
    return Deposit(collars, intervals, table, _blocks(columns, rows))


def _collar_places(count, random):
    """The grid's nodes in a square with rounded corners, each drilled a few metres off its peg."""
    steps = SPACING * (np.arange(-count, count) + 0.5)
    steps = steps[np.abs(steps) < SPACING * count**0.5]
    nodes = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    nodes = nodes[np.sort(np.argsort((nodes**8).sum(axis=1), kind="stable")[:count])]
    return (CENTRE + nodes + random.uniform(-5, 5, nodes.shape)).round(2)


def _sample_counts(holes, samples, random):
    """From four to eight in each hole."""
    spare = random.choice(np.repeat(np.arange(holes), 4), samples - 4 * holes, replace=False)
    return 4 + np.bincount(spare, minlength=holes)


def _smooth_field(points, random, waves=300):
    """Nearly Gaussian, with variance 1 and an exponential covariance of RANGES: a sum of random waves."""
    frequencies = 3 * random.normal(size=(waves, 3)) / np.abs(random.normal(size=(waves, 1))) / RANGES
    phases = random.uniform(0, 2 * np.pi, waves)
    return np.sqrt(2 / waves) * np.cos(points @ frequencies.T + phases).sum(axis=1)


def _composition(points, typical, spread, random):
    noise = [0.95 * _smooth_field(points, random) + 0.3 * random.normal(size=len(points)) for _ in typical]
    parts = typical * np.exp(spread * np.column_stack(noise))
    return 100 * parts / parts.sum(axis=1, keepdims=True)


def _blocks(columns, rows):
    (west, south), (east, north) = CENTRE + np.outer([-25, 25], [columns, rows])
    return {
        "Z_FIELD": "height",
        "EXTENT": f"{west},{east},{south},{north}",
        "CELL_SIZE": 50,
        "Z_MIN": 0,
        "Z_MAX": HEIGHT,
        "CELL_HEIGHT": 0.5,
        "BLOCK_POINTS": 5,
        "BLOCK_POINTS_Z": 1,
    }
