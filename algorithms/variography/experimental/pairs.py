"""Streams the pairs of samples that lie within a distance of each other, in small batches."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

from ..ellipsoid import length_in_place

# The tails and heads of some pairs, as indices that broadcast.
Batch = tuple[np.ndarray, np.ndarray]
Job = Callable[[], Iterator[Batch]]

# Two blocks of samples give a batch of pairs that fits in the processor's cache.
BLOCK = 256
BATCHES_PER_JOB = 16
# Up to this many pairs are listed outright, which wastes nothing on pairs out of reach.
MAX_LISTED = 1_500_000
_EVERY_WAY = (0.0, 0.0, 0.0), math.pi


class Steps:
    """The vectors from tails to heads, given as (axis, ...) arrays that broadcast.

    Whatever can be is worked out for the ends, which are far fewer than the pairs.
    """

    def __init__(self, tails: np.ndarray, heads: np.ndarray) -> None:
        self._tails, self._heads = tails[:3], heads[:3]
        self.distance = length_in_place(map(np.subtract, heads, tails))
        self._known_cone: tuple[Sequence[float], float] | None = None

    def along(self, axis: np.ndarray) -> np.ndarray:
        """Each step's product with a vector (east, north, up)."""
        own = axis[: len(self._tails)]
        return np.einsum("a,a...->...", own, self._heads) - np.einsum("a,a...->...", own, self._tails)

    def least_angle(self, axis: np.ndarray) -> float:
        """No step comes closer than this many degrees to a unit vector or its opposite."""
        centre, spread = self._cone
        return math.degrees(math.acos(min(abs(_dot(centre, axis.tolist())), 1.0)) - spread)

    @property  # not cached_property: before Python 3.12 its one lock would make all threads queue
    def _cone(self) -> tuple[Sequence[float], float]:
        """The axis and half angle of a cone that holds every step."""
        if self._known_cone is None:
            # Listed pairs point every way.
            self._known_cone = _EVERY_WAY if self.distance.ndim == 1 else _cone(self._tails, self._heads)
        return self._known_cone


def _cone(tails: np.ndarray, heads: np.ndarray) -> tuple[Sequence[float], float]:
    tails, heads = tails.reshape(len(tails), -1), heads.reshape(len(heads), -1)
    low = (heads.min(axis=1) - tails.max(axis=1)).tolist()  # lists are quicker than arrays of three numbers
    high = (heads.max(axis=1) - tails.min(axis=1)).tolist()
    centre, corners = list(map(operator.add, low, high)), list(product(*zip(low, high)))
    if min(_dot(corner, centre) for corner in corners) <= 0:
        return _EVERY_WAY
    centre = [part / math.hypot(*centre) for part in centre]
    return centre, math.acos(min(1.0, *(_dot(corner, centre) / math.hypot(*corner) for corner in corners)))


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum(map(operator.mul, a, b))


def estimate_pairs(points: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """About how many pairs lie within each distance, judged from a seeded subset of the points."""
    total = len(points)
    size = min(total, max(1000, int(5 * math.sqrt(total))))
    tree = cKDTree(points[np.random.default_rng(0).choice(total, size, replace=False)])
    return (tree.count_neighbors(tree, distances) - size) / 2 * total * (total - 1) / (size * (size - 1))


def pair_jobs(points: np.ndarray, reach: float, expected: float) -> tuple[Iterator[Job], int]:
    """Jobs that yield every pair within reach once, with some beyond it; and the number of jobs."""
    if expected <= MAX_LISTED:
        return iter([partial(_listed_batches, points, reach)]), 1
    blocks = list(_blocks(points, np.arange(len(points))))
    low = np.array([points[block].min(axis=0) for block in blocks])
    high = np.array([points[block].max(axis=0) for block in blocks])

    def partners(k: int) -> np.ndarray:
        gap = np.maximum(np.maximum(low[k:] - high[k], low[k] - high[k:]), 0)
        return k + np.flatnonzero((gap * gap).sum(axis=1) <= reach * reach)

    def jobs() -> Iterator[Job]:
        for k, block in enumerate(blocks):
            near = [blocks[other] for other in partners(k)]
            for start in range(0, len(near), BATCHES_PER_JOB):
                yield partial(_block_batches, points, reach, block, near[start : start + BATCHES_PER_JOB])

    return jobs(), sum(math.ceil(len(partners(k)) / BATCHES_PER_JOB) for k in range(len(blocks)))


def _listed_batches(points: np.ndarray, reach: float) -> Iterator[Batch]:
    pairs = cKDTree(points, balanced_tree=False).query_pairs(reach, output_type="ndarray")
    for start in range(0, len(pairs), BLOCK * BLOCK):
        tails, heads = pairs[start : start + BLOCK * BLOCK].T
        yield tails, heads


def _block_batches(
    points: np.ndarray, reach: float, block: np.ndarray, others: list[np.ndarray]
) -> Iterator[Batch]:
    if others[0] is block:
        tails, heads = np.triu_indices(len(block), 1)
        yield block[tails], block[heads]
        others = others[1:]
    if others:
        heads = np.concatenate(others)  # of which the far side may be out of the whole block's reach
        gaps = points[heads] - points[heads].clip(points[block].min(axis=0), points[block].max(axis=0))
        heads = heads[np.einsum("na,na->n", gaps, gaps) <= reach * reach]
        for start in range(0, len(heads), BLOCK):
            yield block[:, None], heads[None, start : start + BLOCK]


def _blocks(points: np.ndarray, members: np.ndarray) -> Iterator[np.ndarray]:
    """Compact groups of points, all full but one, by halving across the longest side."""
    if len(members) <= BLOCK:
        yield members
        return
    own = points[members]
    half = BLOCK * (math.ceil(len(members) / BLOCK) // 2)
    order = np.argpartition(own[:, np.ptp(own, axis=0).argmax()], half)
    yield from _blocks(points, members[order[:half]])
    yield from _blocks(points, members[order[half:]])
