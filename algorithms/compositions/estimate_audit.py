"""Checks on a composition's estimates as they are made: closure, range and means."""

from __future__ import annotations

import numpy as np

from .closure import Composition

_ROUNDING = 1e-9


class Audit:
    """Running totals over the targets that have an estimate. Arrays have an entry for each part."""

    def __init__(self, parts: Composition) -> None:
        self._wholes = parts.wholes
        self.lowest, self.highest = np.fmin.reduce(parts.grades), np.fmax.reduce(parts.grades)
        self.count, self.lowest_sum, self.highest_sum = 0, np.inf, -np.inf
        self.below, self.above, self.negative, self._sums = np.zeros((4, len(parts.names)))

    def add(self, estimates: np.ndarray) -> None:
        estimates = estimates[~np.isnan(estimates).any(axis=1)]
        sums = (estimates / self._wholes).sum(axis=1)
        self.lowest_sum = sums.min(initial=self.lowest_sum)
        self.highest_sum = sums.max(initial=self.highest_sum)
        self.count += len(estimates)
        self._sums += estimates.sum(axis=0)
        self.below += (estimates < self.lowest * (1 - _ROUNDING)).sum(axis=0)
        self.above += (estimates > self.highest * (1 + _ROUNDING)).sum(axis=0)
        self.negative += (estimates < 0).sum(axis=0)

    @property
    def means(self) -> np.ndarray:
        return self._sums / (self.count or np.nan)

    @property
    def closure_error(self) -> float:
        """The furthest that any target's parts sum from the total, as a share of it."""
        return float(max(self.highest_sum - 1, 1 - self.lowest_sum)) if self.count else np.nan
