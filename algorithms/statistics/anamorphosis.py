"""A histogram as a function of a standard normal variable, expanded in Hermite polynomials."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from .distribution import Distribution

_NEVER = 12.0  # a score that stands in for infinity
_SCORES = np.linspace(-6.0, 6.0, 401)
_MERGED = 0.005  # steps this close are one step to a block


def hermite(scores: np.ndarray, count: int) -> np.ndarray:
    """The orthonormal polynomials of orders 0 to `count` (orders, scores). The one of order 1 is the score."""
    table = np.ones((count + 1, len(scores)))
    for n in range(count):
        table[n + 1] = (scores * table[n] - math.sqrt(n) * table[n - 1]) / math.sqrt(n + 1)
    return table


def step_coefficients(scores: np.ndarray, count: int) -> np.ndarray:
    """The expansion (orders, scores) of the indicator of exceeding each score."""
    density = np.exp(-(scores**2) / 2) / math.sqrt(math.tau)
    orders = np.arange(1, count + 1)[:, None]
    return np.vstack([ndtr(-scores), hermite(scores, count - 1) * density / np.sqrt(orders)])


@dataclass(frozen=True)
class Anamorphosis:
    """A staircase that goes up by `rises` at the scores `steps`. Equal values are one wide stair."""

    histogram: Distribution
    steps: np.ndarray
    rises: np.ndarray
    coefficients: np.ndarray

    @classmethod
    def of(cls, histogram: Distribution, count: int) -> Anamorphosis:
        levels = np.unique(histogram.values)
        steps, rises = _score_of(histogram.cumulative(levels[:-1])), np.diff(levels)
        coefficients = step_coefficients(steps, count) @ rises
        coefficients[0] += levels[0]
        return cls(histogram, steps, rises, coefficients)

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def variance(self) -> float:
        """That of the polynomials' sum."""
        return float((self.coefficients[1:] ** 2).sum())

    @property
    def explained(self) -> float:
        """The share of the histogram's variance that the polynomials carry."""
        return self.variance / self.histogram.variance

    def block_coefficients(self, support: float) -> np.ndarray:
        """`support` is the discrete Gaussian model's r: the correlation of a block with a random point in it."""
        return self.coefficients * support ** np.arange(self.order + 1)

    def point_scores(self, cutoffs: np.ndarray) -> np.ndarray:
        return _score_of(self.histogram.cumulative(cutoffs))

    def block_scores(self, cutoffs: np.ndarray, support: float) -> np.ndarray:
        values = self.block_values(_SCORES, support)
        return np.where(cutoffs >= values[-1], _NEVER, np.interp(cutoffs, values, _SCORES, left=-_NEVER))

    def block_values(self, scores: np.ndarray, support: float) -> np.ndarray:
        """Cartier's relation on the staircase itself: unlike the truncated series, this never turns back."""
        groups = np.unique(np.round(self.steps / _MERGED), return_inverse=True)[1]
        rises = np.bincount(groups, self.rises)
        steps = np.bincount(groups, self.rises * self.steps) / rises
        spread = math.sqrt(max(1 - support**2, 1e-12))
        return self.histogram.values[0] + (ndtr((support * scores[:, None] - steps) / spread) * rises).sum(
            axis=1
        )


def _score_of(probabilities: np.ndarray) -> np.ndarray:
    return np.clip(ndtri(probabilities), -_NEVER, _NEVER)
