"""Realizations that were made over all the targets at once, and are read back a tile at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ..results.maps import Results
from ..space.tiles import Tile
from ..targets.targets import GridPiece, GridTargets, Targets
from .simulator import Simulator
from .spool import Spool, Ticket


class Stored:
    """The estimator of `numbered` targets. Each batch has a row for each of them."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._spool = simulator, Spool()
        self._tickets: list[Ticket] = []

    def add(self, batch: np.ndarray) -> None:
        self._tickets.append(self._spool.put(batch))

    def __call__(self, tile: Tile) -> Results:
        first = cast(_NumberedTile, tile).first
        batches = [self._spool.get(ticket, slice(first, first + len(tile))) for ticket in self._tickets]
        return self._simulator.results(tile, np.hstack(batches))


def numbered(targets: Targets, total: int) -> Targets:
    """The same targets, in tiles that know their place: the cells come first, and then the points."""
    grid, points = targets.grid and _NumberedGrid(**vars(targets.grid)), targets.points
    if points:
        firsts = total - len(points.order) + np.cumsum([0, *map(len, points.tiles)])
        tiles = (_NumberedTile(**vars(tile), first=first) for tile, first in zip(points.tiles, firsts))
        points = replace(points, tiles=list(tiles))
    return Targets(grid, points)


@dataclass(frozen=True)
class _NumberedTile(Tile):
    first: int = 0


class _NumberedGrid(GridTargets):
    def pieces(self) -> Iterator[GridPiece]:
        first = 0
        for piece in super().pieces():
            yield replace(piece, tile=_NumberedTile(**vars(piece.tile), first=first))
            first += len(piece.tile)
