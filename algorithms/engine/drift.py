"""The constraints of a kriging system: the terms of the mean that the weights must reproduce."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from itertools import combinations_with_replacement

import numpy as np

from ..space.tiles import Tile
from .layout import Layout


class Means(Enum):
    KNOWN = auto()  # simple kriging, of values from which the means have been taken
    SEPARATE = auto()  # ordinary kriging: a variable's own weights sum to 1, and each other's to 0
    SHARED = auto()  # standardized cokriging: all weights together sum to 1


class Drift:
    """Unknown means, and for each variable a polynomial of the given degree and a multiple of each covariate.

    `covariates` (sites, covariates) are the external drifts at the layout's sites. Tiles carry theirs,
    and may carry others after them.
    """

    def __init__(
        self,
        layout: Layout,
        means: Means = Means.SEPARATE,
        wanted: Sequence[int] = (0,),
        degree: int = 0,
        covariates: np.ndarray | None = None,
    ) -> None:
        self._origin = layout.coordinates.mean(axis=0)
        self._degree, self._wanted = degree, list(wanted)
        self._covariate_count = 0 if covariates is None else covariates.shape[1]
        own = np.eye(max(layout.variables.max(), *wanted) + 1)
        self._constants = {Means.KNOWN: own[:0], Means.SEPARATE: own, Means.SHARED: own.sum(axis=0)[None]}[
            means
        ]
        self._own = own
        trend = self.trend(Tile(layout.coordinates, covariates=covariates))
        # Centred terms keep their digits, and leave a shared mean the variables' common level.
        self._centres = trend.mean(axis=1, keepdims=True)
        # The terms' values (terms, rows).
        self.at_rows = self._terms(trend[:, layout.sites])[:, layout.variables, np.arange(len(layout))]

    def at_targets(self, tile: Tile) -> np.ndarray:
        """The terms' values (terms, quantities, targets)."""
        return self._terms(self.trend(tile))[:, self._wanted]

    def trend(self, tile: Tile) -> np.ndarray:
        """The monomials, averaged over the block, and then the covariates: (terms, targets)."""
        axes = range(tile.points.shape[1])
        powers = [list(p) for d in range(self._degree) for p in combinations_with_replacement(axes, d + 1)]
        offsets = np.zeros((1, len(axes))) if tile.block is None else tile.block
        monomials = [
            (tile.points[:, None, p] - self._origin[p] + offsets[:, p]).prod(axis=2).mean(axis=1)
            for p in powers
        ]
        covariates = [] if tile.covariates is None else tile.covariates.T[: self._covariate_count]
        return np.array([*monomials, *covariates]).reshape(-1, len(tile))

    def _terms(self, trend: np.ndarray) -> np.ndarray:
        """Every term for every variable: (terms, variables, places)."""
        constants = np.repeat(self._constants[:, :, None], trend.shape[1], axis=2)
        varying = np.einsum("tm,uv->tuvm", trend - self._centres, self._own)
        return np.concatenate([constants, varying.reshape(-1, *constants.shape[1:])])
