"""A fair sample of a run's targets, which stands for them all where each would take too long."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal, Silent
from ..samples.survey import Survey
from ..space.tiles import Tile
from .targets import Targets
from .where import Where

SEED = 20_260_102


def some_targets(targets: Targets, most: int, journal: Journal) -> Tile | None:
    """Of the cells that are mapped, or else of the points. A block is taken at its centre."""
    if cells := targets.grid:
        pieces = replace(cells, covariates=None).pieces()  # rasters are read only at those chosen
        points = _drawn((piece.tile.points for piece in pieces), most, journal)
        if not len(points):
            return None
        return cells.covariates.attach(Tile(points)) if cells.covariates else Tile(points)
    if not targets.points:
        return None
    tiles = targets.points.tiles
    if tiles[0].covariates is None:
        return Tile(_drawn((tile.points for tile in tiles), most, journal))
    rows = _drawn((np.hstack([tile.points, tile.covariates]) for tile in tiles), most, journal)
    points, covariates = np.hsplit(rows, [tiles[0].points.shape[1]])
    return Tile(points, covariates=covariates)


def unmapped(where: Where, survey: Survey, journal: Journal) -> Targets:
    """The cells that a map would have, for a run that only validates. There are none if no map can be made."""
    try:
        return Targets(where.on_grid(survey, Silent(journal)))
    except InputError:
        return Targets()


def _drawn(parts: Iterable[np.ndarray], most: int, journal: Journal) -> np.ndarray:
    """Rows in random order. Each draws a lot, and the lowest win, so the parts need not be held together."""
    rng, lots, rows = np.random.default_rng(SEED), np.empty(0), None
    for part in parts:
        journal.progress(0.0)
        new = rng.random(len(part))
        wins = new < (lots[-1] if len(lots) == most else 1.0)
        lots = np.concatenate([lots, new[wins]])
        order = np.argsort(lots, kind="stable")[:most]
        lots, rows = lots[order], (part[wins] if rows is None else np.vstack([rows, part[wins]]))[order]
    return np.empty(0) if rows is None else rows
