"""Compositions as independent Gaussian factors of their balances, and the way back to closed parts and blocks."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..journal import Journal
from ..parallel import run_jobs
from ..simulation.gaussian import GaussianField
from ..simulation.settings import Settings
from ..variography.model import Model
from .axes import Axes
from .envelope import Envelope
from .gaussian_factors import GaussianFactors
from .logratios import clr_inverse

_POINTS_PER_JOB = 16_384


def ratios_to_largest(shares: np.ndarray) -> Axes:
    """Each part's log-ratio to the largest, which varies least.

    Each ratio then has nearly its part's histogram, and normal scores keep that. Balances of groups mix the parts'
    tails, and the factors cannot sort them out again.
    """
    largest, parts = np.log(shares).mean(axis=0).argmax(), np.eye(shares.shape[1])
    forward = np.delete(parts - parts[largest], largest, axis=0)
    return Axes(tuple(f"ratio {n + 1}" for n in range(len(forward))), forward, np.linalg.pinv(forward).T)


class CompositionFactors:
    """`shares` (samples, parts) are complete. Any support joins the balances, and so keeps its relation to them.

    `scores` (samples, factors) are what is simulated, and `width` counts the columns that `back` gives.
    """

    def __init__(
        self,
        coordinates: np.ndarray,
        shares: np.ndarray,
        axes: Axes,
        support: np.ndarray | None,
        weights: np.ndarray,
        journal: Journal,
    ) -> None:
        extra = [] if support is None else [support / support.mean()]
        values = np.column_stack([axes.scores(shares), *extra])
        self._factors = GaussianFactors(coordinates, values, weights, journal)
        self._backward, self._envelope = axes.backward, Envelope(shares)
        self._parts, self.width = shares.shape[1], shares.shape[1] + len(extra)
        self.scores = self._factors.scores

    def back(self, factors: np.ndarray) -> tuple[np.ndarray, int]:
        """From (points, factors) to each point's shares and any relative support; and the count of strays."""
        balances, support = np.split(self._factors.back(factors), [len(self._backward)], axis=1)
        shares, strays = self._envelope(clr_inverse(np.einsum("sb,bp->sp", balances, self._backward)))
        return np.hstack([shares, support]), strays

    def block_means(self, points: np.ndarray) -> np.ndarray:
        """Shares (blocks, realizations, parts) from `back`'s columns (blocks, points, realizations, width)."""
        shares, support = np.split(points.astype(float), [self._parts], axis=-1)
        amounts = (shares * support if support.size else shares).sum(axis=1)
        return amounts / amounts.sum(axis=-1, keepdims=True)


class CompositionField:
    """Realizations of a composition at distinct nodes, with a model for each factor.

    `strays` counts the points so far that were drawn towards a sample.
    """

    def __init__(
        self,
        samples: np.ndarray,
        factors: CompositionFactors,
        nodes: np.ndarray,
        models: Sequence[Model],
        settings: Settings,
    ) -> None:
        self._factors, self._node_count, self.strays = factors, len(nodes), 0
        self._fields = [
            GaussianField(samples, scores, nodes, model, settings, number)
            for number, (scores, model) in enumerate(zip(factors.scores.T, models))
        ]

    def __call__(
        self, numbers: range, journal: Journal, watch: Callable[[int, np.ndarray], None] | None = None
    ) -> np.ndarray:
        """`back`'s columns (nodes, realizations, width). `watch` is shown each factor's number and values."""
        count = len(self._fields)
        values = np.empty((self._node_count, len(numbers), self._factors.width), dtype=np.float32)
        for number, field in enumerate(self._fields):
            with journal.stage(0.5 * number / count, 0.5 * (number + 1) / count):
                values[..., number] = field(numbers, journal)
            if watch:
                watch(number, values[..., number])
        points = values.reshape(-1, self._factors.width)

        def work(rows: slice) -> tuple[np.ndarray, int]:
            return self._factors.back(points[rows, :count])

        jobs = [slice(start, start + _POINTS_PER_JOB) for start in range(0, len(points), _POINTS_PER_JOB)]
        with journal.stage(0.5, 1.0):
            for rows, (parts, strays) in run_jobs(work, jobs, len(jobs), journal):
                points[rows] = parts
                self.strays += strays
        return values


def correlations(values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """Between the columns of (rows, parts); NaN for a part that does not vary."""
    mean = np.average(values, axis=0, weights=weights)
    shares = np.full(len(values), 1 / len(values)) if weights is None else weights / weights.sum()
    covariance = (values - mean).T @ ((values - mean) * shares[:, None])
    deviations = np.sqrt(np.diag(covariance))
    deviations[deviations <= 1e-6 * mean] = np.nan
    return covariance / np.outer(deviations, deviations)
