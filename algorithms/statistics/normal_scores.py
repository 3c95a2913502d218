"""The normal-score transform: any histogram to the standard normal one, and back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtr, ndtri

from ..runtime.errors import InputError
from .distribution import middle_probabilities

_TIE_NEIGHBOURS = 8
_TABLE_REACH, _TABLE_STEPS = 8.0, 2**17
_LIGHTEST = 1e-6  # of the mean weight: a sample that weighs nothing still needs a score of its own


@dataclass(frozen=True)
class NormalScores:
    """`scores` are the samples', in their order. The table joins rising `probabilities` to `values` by lines."""

    scores: np.ndarray
    probabilities: np.ndarray
    values: np.ndarray

    @classmethod
    def of(
        cls,
        coordinates: np.ndarray,
        values: np.ndarray,
        weights: np.ndarray | None = None,
        lowest: float | None = None,
        highest: float | None = None,
    ) -> NormalScores:
        """Each value stands at the middle of its weight. The tails end at the samples' extremes by default."""
        lowest = values.min() if lowest is None else lowest
        highest = values.max() if highest is None else highest
        if lowest > values.min() or highest < values.max():
            raise InputError(
                f"The samples run from {values.min():.10g} to {values.max():.10g}, beyond the limits of "
                f"{lowest:.10g} and {highest:.10g}. Widen LOWEST and HIGHEST, or clear them."
            )
        order = _rising(coordinates, values)
        shares = np.ones(len(values)) if weights is None else weights[order]
        shares = np.maximum(shares, _LIGHTEST * shares.mean())
        middles = middle_probabilities(shares)
        scores = np.empty(len(values))
        scores[order] = ndtri(middles)
        return cls(scores, np.r_[0.0, middles, 1.0], np.r_[lowest, values[order], highest])

    def forward(self, values: np.ndarray) -> np.ndarray:
        """Scores for other values, by rank. One that equals several samples stands in the middle of them."""
        samples, middles = self.values[1:-1], self.probabilities[1:-1]
        ends = np.searchsorted(samples, values), np.searchsorted(samples, values, side="right") - 1
        return ndtri(middles.take(ends, mode="clip").mean(axis=0))

    def back(self, scores: np.ndarray) -> np.ndarray:
        """Values in the original units, for scores of any shape."""
        return np.interp(ndtr(scores, dtype=float), self.probabilities, self.values)

    def tabulated(self) -> Callable[[np.ndarray], np.ndarray]:
        """`back` in single precision and several times as quick: evenly spaced scores need no search."""
        if not 1e-32 < np.abs(self.values).max() < 1e38:
            raise InputError("The values are too small or too large to simulate. Give them in another unit.")
        table = self.back(np.linspace(-_TABLE_REACH, _TABLE_REACH, _TABLE_STEPS + 1)).astype(np.float32)
        return partial(_look_up, table, np.diff(table, append=table[-1]))


def _look_up(table: np.ndarray, rises: np.ndarray, scores: np.ndarray) -> np.ndarray:
    places = np.clip(scores, -_TABLE_REACH, _TABLE_REACH) * np.float32(_TABLE_STEPS / 2 / _TABLE_REACH)
    below = np.floor(places)
    places -= below
    rows = below.astype(np.intp)
    rows += _TABLE_STEPS // 2
    places *= rises.take(rows)
    places += table.take(rows)
    return places


def _rising(coordinates: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The samples' order. Of equal values, the one in poorer ground comes first (Verly's despiking).

    Ties broken by chance alone would add a nugget that the ground does not have. Chance settles only what is
    left, and in a way that does not depend on the order of the layer's rows.
    """
    by_place = np.lexsort(coordinates.T)
    points = coordinates[by_place] - coordinates.min(axis=0)
    ranks = np.searchsorted(np.sort(values), values[by_place])
    nearest = cKDTree(points).query(points, range(1, min(_TIE_NEIGHBOURS + 1, len(values)) + 1))[1]
    chance = np.random.default_rng(0).random(len(values))
    return by_place[np.lexsort([chance, ranks[nearest].sum(axis=1), ranks])]
