"""The size of a regular model's blocks, found from their centres batch by batch."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ..statistics.groups import is_repeat

MOST_PLACES = 100_000  # distinct coordinates along one axis; scattered or rotated points soon pass it
TOLERANCE = 0.02  # of a block, for centres that were rounded on export


class BlockLattice:
    """What the centres (n, 3) seen so far say about their grid."""

    def __init__(self) -> None:
        self.count = 0
        self.low, self.high = np.full(3, np.inf), np.full(3, -np.inf)
        self._has_repeats = False
        self._places = [np.empty(0)] * 3
        self._gaps: list[Counter[float]] = [Counter() for _ in range(3)]

    def add(self, centres: np.ndarray) -> None:
        self.count += len(centres)
        self.low = np.minimum(self.low, centres.min(axis=0))
        self.high = np.maximum(self.high, centres.max(axis=0))
        centres = centres.round(7)
        self._has_repeats |= bool(is_repeat(centres).any())
        for axis in range(3):
            if len(self._places[axis]) <= MOST_PLACES:
                self._places[axis] = np.union1d(self._places[axis], centres[:, axis])
                lines = np.roll(centres, -axis, axis=1)
                steps = np.diff(lines[np.lexsort(lines.T)], axis=0)
                self._gaps[axis].update(steps[~steps[:, 1:].any(axis=1), 0].round(7).tolist())

    @property
    def has_repeats(self) -> bool:
        """Whether blocks share a centre, as those of a 3D model do when it is read without elevations."""
        counts = [len(places) for places in self._places]
        return self._has_repeats or (max(counts) <= MOST_PLACES and self.count > math.prod(counts))

    def step(self, axis: int) -> float | None:
        """The blocks' size along an axis; None unless they are evenly spaced and of one size."""
        places = self._places[axis]
        if not 1 < len(places) <= MOST_PLACES:
            return None
        gaps = np.diff(places)
        step = np.ptp(places) / np.round(gaps / gaps.min()).sum()
        numbers = (places - places[0]) / step
        # Sub-blocks also lie on a lattice, but a finer one than the usual gap between neighbours in a line.
        usual: Counter[int] = Counter()
        for gap, count in self._gaps[axis].items():
            usual[round(gap / step)] += count
        is_regular = np.abs(numbers - numbers.round()).max() <= TOLERANCE
        return float(step) if is_regular and 2 * usual[1] > max(usual.values(), default=0) else None
