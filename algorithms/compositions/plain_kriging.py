"""The parts kriged one by one, without log-ratios: what a composition's estimates are compared with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..engine.search import Search
from ..modelling.stability import stabilized
from ..runtime.journal import Journal, Silent
from ..samples.samples import sampled_alike
from ..space.tiles import Holdout, Tile
from ..variography.automatic import automatic_model
from ..variography.automatic.modelling import LEAST_SAMPLES
from ..variography.model import Model
from .score_kriging import ScoreKriging

NEIGHBOURS = 32
MOST_TO_FIT = 2000  # with more samples a fit is slow, and too dear for a comparison


def plain_models(
    coordinates: np.ndarray, grades: np.ndarray, models: Sequence[Model], journal: Journal
) -> list[Model]:
    """A model for each part: its own, or the first balance's if they share it or the samples are many."""
    chosen = [models[0]] * grades.shape[1]
    for part, column in enumerate(grades.T if len(set(models)) > 1 and len(grades) <= MOST_TO_FIT else []):
        samples = coordinates[~np.isnan(column)], column[~np.isnan(column)]
        if len(samples[1]) >= LEAST_SAMPLES and np.ptp(samples[1]) > 1e-9 * samples[1].max():
            with journal.stage(part / len(chosen), (part + 1) / len(chosen)):
                quiet = Silent(journal)
                chosen[part] = stabilized(automatic_model(*samples, quiet), *samples, quiet)
    return chosen


class PlainKriging:
    """Gives `plain` (targets, parts). Each part uses the samples that have it."""

    def __init__(
        self,
        coordinates: np.ndarray,
        grades: np.ndarray,
        models: Sequence[Model],
        search: Search,
        support: np.ndarray | None,
    ) -> None:
        self._count, self._groups = grades.shape[1], []
        if len(set(models)) > 1 and search.is_global(len(grades)):  # a comparison need not double the run
            search = replace(
                search, max_neighbours=max(NEIGHBOURS, search.min_neighbours), max_per_sector=None
            )
        for parts in sampled_alike(grades):
            known = np.isfinite(grades[:, parts[0]])
            if known.sum() >= max(2, search.min_neighbours):
                kriging = ScoreKriging(
                    coordinates[known],
                    grades[np.ix_(known, parts)],
                    [models[part] for part in parts],
                    search,
                    None if support is None else support[known],
                    whole_blocks=True,
                )
                self._groups.append((kriging, known, parts))

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        estimates = np.full((len(tile), self._count), np.nan)
        for kriging, known, parts in self._groups:
            holdout = tile.holdout and Holdout(tile.holdout.targets, tile.holdout.samples[known])
            estimates[:, parts] = kriging(tile.withholding(holdout))["score"][:, 0]
        return {"plain": estimates}
