"""The search that is left to Jazida. It reaches past the nearest line, hole or cluster to the next ones.

A target takes its nearest samples, and then the next few from each of several thinnings of the survey. So its
neighbours lie ever farther apart with distance, as kriging from all samples would weigh them. Those that come
and go from one cell to the next have little weight, and leave no seam.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..space.tiles import Tile
from ..variography.ellipsoid import Ellipsoid
from .neighbourhood import NO_SAMPLE, Neighbourhood
from .search import Search
from .thinning import thinnings

NEAREST, FROM_EACH = 24, 16  # unless the search's own limit is small


class Spread(Neighbourhood):
    """Thins the first `thinned` of the coordinates. If those are none, or evenly spread, it is a plain search."""

    def __init__(self, coordinates: np.ndarray, search: Search, anisotropy: Ellipsoid, thinned: int) -> None:
        super().__init__(coordinates, search, anisotropy)
        self._thinned, self._anisotropy = coordinates[:thinned], anisotropy
        self._from_each = min(self._limit // 2, FROM_EACH)

    @cached_property
    def _levels(self) -> list[tuple[np.ndarray, np.ndarray, Neighbourhood]]:
        """For each thinning: its samples' numbers, flags of them among all, and a search of them."""
        return [
            (
                members,
                np.bincount(members, minlength=self._tree.n + 1) > 0,  # NO_SAMPLE lands on the last
                Neighbourhood(self._thinned[members], Search(3 * self._from_each), self._anisotropy),
            )
            for members in thinnings(self.ranked(self._thinned).T)
        ]

    def find(self, tile: Tile, in_order: bool = False) -> np.ndarray:
        if not self._levels:
            return super().find(tile, in_order)
        rows = super().find(tile, True)[: max(NEAREST, self._search.min_neighbours)]
        steps = np.arange(self._from_each)[:, None]
        for members, is_member, level in self._levels:
            holdout = tile.holdout and replace(tile.holdout, samples=tile.holdout.samples[members])
            nearest = level.find(tile.withholding(holdout), True)
            # The members that a target already has are its nearest ones, so it goes on from there.
            ranks = is_member[rows].sum(axis=0) + steps
            more = np.take_along_axis(nearest, np.minimum(ranks, len(nearest) - 1), axis=0)
            is_found = (ranks < len(nearest)) & (more != NO_SAMPLE) & (rows[0] != NO_SAMPLE)
            rows = np.vstack([rows, np.where(is_found, members[more], NO_SAMPLE)[is_found.any(axis=1)]])
        return rows
