"""Disjunctive kriging: the mean and the chance of exceeding cutoffs, from one Gaussian model (Matheron 1976)."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.special import ndtri

from ..data.anamorphosis import Anamorphosis, hermite, step_coefficients
from ..data.distribution import Distribution
from ..data.normal_scores import NormalScores
from ..data.targets import Tile
from ..journal import Journal
from ..kriging.hermite import HermiteKriging
from ..parallel import run_job
from ..validation.cross_validation import cross_validate_relearning
from .repairs import NEGLIGIBLE, ordered

_RAREST = 0.05  # of an average sample's weight. Further out in the tails, the polynomials grow without bound.


class DisjunctiveKriging:
    """Gives `estimate`, `variance`, `std_dev`, `exceedance` and its `repair`, and flags `clamped` estimates.

    Blocks follow the discrete Gaussian model, in the form that takes r from the Gaussian variable (Emery 2007).
    """

    def __init__(
        self,
        kriging: HermiteKriging,
        values: np.ndarray,
        scores: np.ndarray,
        anamorphosis: Anamorphosis,
        cutoffs: np.ndarray,
    ) -> None:
        self._kriging, self._anamorphosis, self._cutoffs = kriging, anamorphosis, cutoffs
        limit = -ndtri(_RAREST / len(scores))
        polynomials = hermite(np.clip(scores, -limit, limit), anamorphosis.order)
        self._tables = list(polynomials[1:, :, None])
        # What the series leaves out is kriged as one more order, so that a target on a sample returns the sample.
        exact = np.column_stack([values, values[:, None] > cutoffs])
        self._rest = exact - polynomials.T @ self._expansions(None)
        self._rest_variance = max(anamorphosis.histogram.variance - anamorphosis.variance, 0.0)
        self._values, self._lowest, self._highest = values, values.min(), values.max()

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        expansions = self._expansions(tile.block)
        kriged = self._kriging(tile, [*self._tables, self._rest] if tile.block is None else self._tables)
        sums, variance = np.tile(expansions[0], (len(tile), 1)), np.zeros(len(tile))
        for coefficients, (polynomial, error) in zip(expansions[1:], kriged):
            sums += polynomial * coefficients
            variance += error * coefficients[0] ** 2
        if tile.block is None:
            sums += kriged[-1][0]
            variance += kriged[-1][1] * self._rest_variance
        limits = tile.holdout.limits(self._values[:, None]) if tile.holdout else (self._lowest, self._highest)
        estimate = np.clip(sums[:, :1], *limits)[:, 0]
        exceedance = 1.0 - ordered(1.0 - sums[:, 1:])
        return {
            "estimate": estimate,
            "variance": variance,
            "std_dev": np.sqrt(variance),
            "exceedance": exceedance,
            "repair": np.abs(exceedance - sums[:, 1:]),
            "clamped": np.abs(estimate - sums[:, 0]) > NEGLIGIBLE * (self._highest - self._lowest),
        }

    def cross_validate(
        self, sites: Tile, weights: np.ndarray, groups: np.ndarray, journal: Journal
    ) -> dict[str, np.ndarray]:
        """Each sample from the others, with a histogram and scores that were made without it.

        Equal values are ranked by the samples around them, so their scores would give a neighbour away.
        """

        def learn(keep: np.ndarray, quiet: Journal) -> DisjunctiveKriging:
            return run_job(partial(self._learnt_from, sites.points, weights, keep), quiet)

        return cross_validate_relearning(learn, sites, groups, journal)

    def _learnt_from(
        self, coordinates: np.ndarray, weights: np.ndarray, keep: np.ndarray
    ) -> DisjunctiveKriging:
        values, shares = self._values[keep], weights[keep] if weights[keep].any() else None
        table = NormalScores.of(coordinates[keep], values, shares)
        scores = table.forward(self._values)
        scores[keep] = table.scores
        anamorphosis = Anamorphosis.of(Distribution.of(values, shares), self._anamorphosis.order)
        return DisjunctiveKriging(self._kriging, self._values, scores, anamorphosis, self._cutoffs)

    def _expansions(self, block: np.ndarray | None) -> np.ndarray:
        """Coefficients (orders, 1 + cutoffs) of the value, and of the indicator of exceeding each cutoff."""
        anamorphosis = self._anamorphosis
        if block is None:
            value, scores = anamorphosis.coefficients, anamorphosis.point_scores(self._cutoffs)
        else:
            support = self._kriging.support(block)
            value = anamorphosis.block_coefficients(support)
            scores = anamorphosis.block_scores(self._cutoffs, support)
        return np.column_stack([value, step_coefficients(scores, anamorphosis.order)])
