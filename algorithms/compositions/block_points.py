"""Ordinary kriging of each of a block's points, with one search and one factorization for them all."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..engine.covariance import Covariance
from ..engine.drift import Drift
from ..engine.layout import Layout
from ..engine.row_search import RowSearch
from ..engine.search import Search
from ..engine.solver import Kriging
from ..space.tiles import Tile
from ..variography.coregionalization import Coregionalization
from ..variography.model import Model


def point_kriging(layout: Layout, model: Model, search: Search) -> Kriging:
    """Its quantities are the points of a tile's block, or else the target alone."""
    rows = RowSearch(layout, search, model.anisotropy, (0,))
    return Kriging(layout, _PointCovariance(layout, model), _PointDrift(layout), rows)


class _PointCovariance(Covariance):
    def __init__(self, layout: Layout, model: Model) -> None:
        super().__init__(layout, Coregionalization.of(model))
        self._model = model

    def towards(self, rows: np.ndarray, tile: Tile) -> np.ndarray:
        # A block of one point is that point, except that a sample there does not impose its nugget.
        at_point = super().towards
        if tile.block is None:
            return at_point(rows, tile)
        return np.concatenate([at_point(rows, replace(tile, block=offset[None])) for offset in tile.block])

    def within(self, block: np.ndarray | None) -> np.ndarray:
        sill = super().within(None)
        return sill if block is None else sill - self._model.variogram(block[:, None] - block)


class _PointDrift(Drift):
    def at_targets(self, tile: Tile) -> np.ndarray:
        return np.ones((1, 1 if tile.block is None else len(tile.block), len(tile)))
