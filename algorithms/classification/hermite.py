"""Simple kriging of each Hermite polynomial of a Gaussian variable, after one search for them all."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..engine.covariance import Covariance
from ..engine.drift import Drift, Means
from ..engine.layout import Layout
from ..engine.neighbourhood import NO_SAMPLE
from ..engine.row_search import RowSearch
from ..engine.search import Search
from ..engine.solver import Kriging, Solution
from ..space.tiles import Tile
from ..variography.coregionalization import Coregionalization
from ..variography.model import Model

# Beyond the first orders, only the neighbours that are still correlated with the target take part.
_FULL_ORDERS, _NEGLIGIBLE = 3, 1e-3
_NEAREST = 32  # the candidates for those orders, when the first ones use every sample


class HermiteKriging:
    """The polynomial of order n has the correlation ρⁿ. `model` is that of the Gaussian variable, of any sill."""

    def __init__(self, coordinates: np.ndarray, model: Model, search: Search) -> None:
        self._layout = layout = Layout.of(coordinates)
        self._covariance = Covariance(layout, Coregionalization.of(model.scaled(1 / model.sill)))
        self._drift = Drift(layout, Means.KNOWN)
        self._search = RowSearch(layout, search, model.anisotropy, (0,))
        self._global = {}
        if self._search.is_global:
            self._global = {n: self._kriging(n, self._search) for n in range(1, _FULL_ORDERS + 1)}
            self._search = RowSearch(layout, Search(_NEAREST), model.anisotropy, (0,))

    def support(self, block: np.ndarray | None) -> float:
        """The standard deviation of the Gaussian variable's mean over a block."""
        return _support(self._covariance, block)

    def __call__(self, tile: Tile, tables: Sequence[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
        """For orders from 1, the estimates (targets, columns) of a table (samples, columns), and the variance."""
        rows = self._search.find(tile)
        correlations = _Power(self._covariance, 1).towards(rows, tile)[0] * (rows != NO_SAMPLE)
        ranks = np.argsort(-correlations, axis=0, kind="stable")
        rows, correlations = (np.take_along_axis(each, ranks, axis=0) for each in (rows, correlations))
        numbered, results = replace(tile, covariates=np.arange(len(tile))[:, None]), []
        for order, table in enumerate(tables, 1):
            near = (correlations**order > _NEGLIGIBLE) | (order <= _FULL_ORDERS)
            estimate, variance, active = np.zeros((len(tile), table.shape[1])), np.ones(len(tile)), near[0]
            if active.any():
                found = _Found(np.where(near, rows, NO_SAMPLE)[near.any(axis=1)], self._search)
                kriging = self._global.get(order) or self._kriging(order, found)
                kriged = kriging.map(numbered.take(active), partial(_read, table))
                estimate[active], variance[active] = kriged["estimate"], kriged["variance"]
            results.append((estimate, variance))
        return results

    def _kriging(self, order: int, search: RowSearch) -> Kriging:
        return Kriging(self._layout, _Power(self._covariance, order), self._drift, search)


class _Power(Covariance):
    """A power of a correlation. A block's Gaussian variable is its mean of the points', rescaled to a variance of 1."""

    def __init__(self, correlation: Covariance, order: int) -> None:
        self.has_sill, self._correlation, self._order = True, correlation, order

    def between(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return self._correlation.between(a, b) ** self._order

    def towards(self, rows: np.ndarray, tile: Tile) -> np.ndarray:
        support = _support(self._correlation, tile.block) or math.inf
        return (self._correlation.towards(rows, tile) / support) ** self._order

    def touched(self, tile: Tile) -> np.ndarray | None:
        return self._correlation.touched(tile)

    def within(self, block: np.ndarray | None) -> np.ndarray:
        return np.ones((1, 1))


class _Found(RowSearch):
    """Neighbours that are already known. A tile's covariate is each target's column in `rows`."""

    def __init__(self, rows: np.ndarray, search: RowSearch) -> None:
        self.is_global, self._rows, self._original = False, rows, search

    def find(self, tile: Tile) -> np.ndarray:
        return self._rows.take(np.asarray(tile.covariates)[:, 0], axis=1)

    def ranked(self, points: np.ndarray) -> np.ndarray:
        return self._original.ranked(points)


def _support(correlation: Covariance, block: np.ndarray | None) -> float:
    return math.sqrt(max(correlation.within(block)[0, 0], 0.0))


def _read(table: np.ndarray, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
    return {"estimate": solution.estimate(table)[0].T, "variance": solution.variance[0]}
