"""Searches each variable's samples on their own, so that a dense variable cannot crowd out a sparse one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..space.tiles import Holdout, Tile
from ..variography.ellipsoid import Ellipsoid
from .layout import Layout
from .neighbourhood import NO_SAMPLE, Neighbourhood
from .search import Search
from .spread import Spread


class RowSearch:
    """Every `required` variable must meet the search's minimums. The others add what they have."""

    def __init__(
        self, layout: Layout, search: Search, anisotropy: Ellipsoid, required: Sequence[int]
    ) -> None:
        counts = np.bincount(layout.variables).tolist()
        is_automatic, search = search.is_automatic, search.for_variables(counts)
        self.is_global = all(search.is_global(count) for count in counts)
        self._required, self._least = list(required), search.min_neighbours
        self._firsts = np.cumsum([0, *counts])
        self._layout = layout
        lenient = replace(search, min_neighbours=1, min_sectors=1)
        # Variables at the same sites have the same neighbours, so they share one search.
        shared: dict[tuple[bytes, Search, bool], Neighbourhood] = {}
        self._neighbourhoods = []
        for variable, sites in enumerate(np.split(layout.sites, self._firsts[1:-1])):
            is_kept = layout.keeps_secondaries and variable > 0
            key = sites.tobytes(), search if variable in required else lenient, is_kept
            if key not in shared:
                thinned = len(sites) if is_automatic else 0
                shared[key] = Spread(layout.coordinates[sites], key[1], anisotropy, thinned)
            self._neighbourhoods.append(shared[key])

    def find(self, tile: Tile) -> np.ndarray:
        """Rows (neighbours, targets), padded with NO_SAMPLE."""
        if len(self._neighbourhoods) == 1:
            return self._neighbourhoods[0].find(tile.withholding(self._holdouts(tile)[0]))
        found: dict[Neighbourhood, np.ndarray] = {}
        parts = []
        for neighbourhood, holdout, first in zip(self._neighbourhoods, self._holdouts(tile), self._firsts):
            if neighbourhood not in found:
                found[neighbourhood] = neighbourhood.find(tile.withholding(holdout))
            parts.append(np.where(found[neighbourhood] == NO_SAMPLE, NO_SAMPLE, found[neighbourhood] + first))
        enough = np.logical_and.reduce(
            [parts[variable].max(axis=0) != NO_SAMPLE for variable in self._required]
        )
        return np.where(enough, np.vstack(parts), NO_SAMPLE)

    def ranked(self, points: np.ndarray) -> np.ndarray:
        return self._neighbourhoods[0].ranked(points)

    def global_counts(self, tile: Tile) -> np.ndarray:
        """The rows that each target uses when all are neighbours; 0 where its group leaves too few."""
        left = np.repeat(np.diff(self._firsts)[:, None], len(tile), axis=1)
        for variable, holdout in enumerate(self._holdouts(tile)):
            if holdout:
                groups = np.sort(holdout.samples)
                first, last = (np.searchsorted(groups, holdout.targets, side) for side in ("left", "right"))
                left[variable] -= last - first
        return left.sum(axis=0) * (left[self._required] >= self._least).all(axis=0)

    def _holdouts(self, tile: Tile) -> Sequence[Holdout | None]:
        """The tile's holdout for each variable's rows."""
        if tile.holdout is None:
            return [None] * len(self._neighbourhoods)
        rows = self._layout.withheld(tile.holdout)
        return [Holdout(rows.targets, groups) for groups in np.split(rows.samples, self._firsts[1:-1])]
