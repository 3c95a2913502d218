"""The distribution of the samples' values, with declustering weights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

_ROUNDING = 1e-12  # a running sum of weights must not miss a probability that it reaches exactly


@dataclass(frozen=True)
class Distribution:
    """`values` are in rising order, and their `weights` are positive and sum to 1."""

    values: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, weights: np.ndarray | None = None) -> Distribution:
        """The weights may have any scale, and are equal by default. A value that weighs nothing is left out."""
        weights = np.ones(len(values)) if weights is None else weights
        order = np.lexsort([weights, values])
        order = order[weights[order] > 0]
        return cls(values[order], weights[order] / weights.sum())

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    @property
    def variance(self) -> float:
        return float(self.weights @ (self.values - self.mean) ** 2)

    def cumulative(self, limits: np.ndarray) -> np.ndarray:
        """P(Z ≤ limit)"""
        sums = np.append(0.0, np.cumsum(self.weights))
        return sums[np.searchsorted(self.values, limits, side="right")] / sums[-1]

    def quantiles(self, probabilities: np.ndarray) -> np.ndarray:
        """The lowest of the values at which `cumulative` reaches each probability."""
        return self.values[np.searchsorted(np.cumsum(self.weights)[:-1], probabilities - _ROUNDING)]

    def smooth_quantiles(self, probabilities: np.ndarray) -> np.ndarray:
        """Quantiles without steps: each value stands at the middle of its weight, and lines join them."""
        return np.interp(probabilities, middle_probabilities(self.weights), self.values)


def middle_probabilities(weights: np.ndarray) -> np.ndarray:
    """The cumulative probability at the middle of each weight, for samples in rising order."""
    return (np.cumsum(weights) - weights / 2) / weights.sum()
