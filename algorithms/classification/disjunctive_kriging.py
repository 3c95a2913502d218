"""Disjunctive kriging: the mean and the chance of exceeding cutoffs, from one Gaussian model (Matheron 1976)."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from ..data.anamorphosis import Anamorphosis, hermite, step_coefficients
from ..data.targets import Tile
from ..kriging.hermite import HermiteKriging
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
        self._rest_variance = anamorphosis.histogram.variance * max(1 - anamorphosis.explained, 0.0)
        self._lowest, self._highest = values.min(), values.max()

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
        estimate = np.clip(sums[:, 0], self._lowest, self._highest)
        exceedance = 1.0 - ordered(1.0 - sums[:, 1:])
        return {
            "estimate": estimate,
            "variance": variance,
            "std_dev": np.sqrt(variance),
            "exceedance": exceedance,
            "repair": np.abs(exceedance - sums[:, 1:]),
            "clamped": np.abs(estimate - sums[:, 0]) > NEGLIGIBLE * (self._highest - self._lowest),
        }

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
