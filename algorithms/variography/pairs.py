"""Streams the pairs of samples that lie within a distance of each other, in small batches."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from functools import cached_property, partial, reduce
from itertools import product

import numpy as np
from scipy.spatial import cKDTree

# The tails and heads of some pairs, as indices that broadcast.
Batch = tuple[np.ndarray, np.ndarray]
Job = Callable[[], Iterator[Batch]]

# Two blocks of samples give a batch of pairs that fits in the processor's cache.
BLOCK = 256
BATCHES_PER_JOB = 16
# Up to this many pairs are listed outright, which wastes nothing on pairs out of reach.
MAX_LISTED = 1_500_000


class Steps:
    """The vectors from tails to heads, given as (axis, ...) arrays that broadcast.

    Whatever can be is worked out for the ends, which are far fewer than the pairs.
    """

    def __init__(self, tails: np.ndarray, heads: np.ndarray) -> None:
        self._tails, self._heads = tails[:3], heads[:3]
        squares = (np.square(step, out=step) for step in map(np.subtract, heads, tails))
        total = reduce(operator.iadd, squares)
        self.distance = np.sqrt(total, out=total)

    def along(self, axis: np.ndarray) -> np.ndarray:
        """Each step's product with a vector (east, north, up)."""
        tails, heads = (sum(map(operator.mul, end, axis)) for end in (self._tails, self._heads))
        return np.subtract(heads, tails)

    def least_angle(self, axis: np.ndarray) -> float:
        """No step comes closer than this many degrees to a unit vector or its opposite."""
        centre, spread = self._cone
        return math.degrees(math.acos(min(abs(sum(map(operator.mul, centre, axis))), 1.0)) - spread)

    @cached_property
    def _cone(self) -> tuple[np.ndarray, float]:
        """The axis and half angle of a cone that holds every step."""
        if self.distance.ndim == 1:  # Listed pairs point every way.
            return np.zeros(3), math.pi
        tails, heads = (end.reshape(len(end), -1) for end in (self._tails, self._heads))
        sides = zip(heads.min(axis=1) - tails.max(axis=1), heads.max(axis=1) - tails.min(axis=1))
        corners = np.array(list(product(*sides)))
        centre = corners.sum(axis=0)
        lengths = np.linalg.norm(corners, axis=1) * np.linalg.norm(centre)
        if not (corners @ centre > 0).all():
            return np.zeros(3), math.pi
        return centre / np.linalg.norm(centre), math.acos(min((corners @ centre / lengths).min(), 1.0))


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
                yield partial(_block_batches, block, near[start : start + BATCHES_PER_JOB])

    return jobs(), sum(math.ceil(len(partners(k)) / BATCHES_PER_JOB) for k in range(len(blocks)))


def _listed_batches(points: np.ndarray, reach: float) -> Iterator[Batch]:
    pairs = cKDTree(points, balanced_tree=False).query_pairs(reach, output_type="ndarray")
    for start in range(0, len(pairs), BLOCK * BLOCK):
        tails, heads = pairs[start : start + BLOCK * BLOCK].T
        yield tails, heads


def _block_batches(block: np.ndarray, others: list[np.ndarray]) -> Iterator[Batch]:
    for other in others:
        if other is block:
            tails, heads = np.triu_indices(len(block), 1)
            yield block[tails], block[heads]
        else:
            yield block[:, None], other[None, :]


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
