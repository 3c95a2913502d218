"""Anomalies as samples that their background does not predict (after Gripp 1992)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import log_ndtr, ndtri

from ..engine.layout import Layout
from ..engine.search import Search
from ..engine.solver import Kriging, Solution
from ..kriging.ordinary import OrdinaryEstimator
from ..runtime.journal import Journal, Silent
from ..runtime.parallel import run_job, run_jobs
from ..space.tiles import TILE_SIZE, Holdout, Tile
from ..variography.automatic import automatic_model
from ..variography.model import Model
from .description import correlations
from .scale import Scaled

THRESHOLD = 2.5
SEARCH = Search(max_neighbours=32)
CLOUD_NEIGHBOURS = 20  # a median of this many is not moved by a small group of anomalies
# In deviations. The first cut is the harsher: a sample wrongly left out returns, but a group left in hides.
SUSPECT, DOUBTFUL = 1.5, 2.0
FREE_ROUNDS, MOST_ROUNDS = 6, 30


@dataclass(frozen=True)
class Scored:
    """One field's result at each sample. `expected` is the background there, in the field's units."""

    coordinates: np.ndarray
    scaled: Scaled
    model: Model
    in_model: np.ndarray  # the samples that it was fitted to
    in_background: np.ndarray
    expected: np.ndarray
    scores: np.ndarray


def find_anomalies(coordinates: np.ndarray, scaled: Scaled, journal: Journal) -> Scored:
    values, quiet = scaled.scattered, Silent(journal)
    contrast = run_job(lambda: cloud_contrast(coordinates, values), quiet)
    contrast /= _deviation(contrast)
    with quiet.stage(0.0, 0.6):
        calm = np.abs(contrast) <= THRESHOLD
        model = (
            automatic_model(coordinates[calm], values[calm], quiet) if np.ptp(values[calm]) else Model(1.0)
        )
    kept = np.abs(contrast) <= SUSPECT
    for number in range(MOST_ROUNDS):
        with quiet.stage(1 - 0.4 * 0.8**number, 1 - 0.4 * 0.8 ** (number + 1)):
            estimates, deviations = _from_the_others(coordinates, scaled, kept, model, quiet)
        errors = (values - estimates[:, 0]) / deviations
        # A variogram without the extremes is too low: its level comes from the errors of all samples.
        level = _deviation(errors)
        # Low outliers go too, or their neighbours would look rich.
        passed = np.abs(errors) <= DOUBTFUL * level
        if number >= FREE_ROUNDS:  # two samples can take turns for ever, so from here none leaves
            passed |= kept
        if (passed == kept).all():
            break
        kept = passed
    scores = (scaled.least - estimates[:, 1]) / (level * deviations)
    scores = np.where(scaled.censored, np.minimum(scores, 0.0), scores)
    return Scored(coordinates, scaled, model, calm, kept, scaled.back(estimates[:, 1]), scores)


def cloud_contrast(coordinates: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The median of each sample's differences from its nearest ones: how far it rules the variogram cloud."""
    count = min(CLOUD_NEIGHBOURS, len(values) - 1)
    nearest = cKDTree(coordinates).query(coordinates, range(2, count + 2))[1]
    return values - np.median(values[nearest], axis=1)


def combined_score(scores: np.ndarray) -> np.ndarray:
    """One score from a column for each element, in which NaN is a missing one.

    It is the best of the elements' scores and of their sum, so that one strong element and several modest
    ones both count. Šidák's correction then allows for having tried them all.
    """
    known = np.isfinite(scores)
    counts = known.sum(axis=1)
    # Elements that always rise together are one piece of evidence, not several.
    likeness = np.nan_to_num(correlations(np.clip(scores, -THRESHOLD, THRESHOLD), 2), nan=1.0).clip(min=0)
    variances = np.einsum("ni,ij,nj->n", known, likeness, known)
    joint = np.nansum(scores, axis=1) / np.sqrt(np.where(counts > 0, variances, np.nan))
    best = np.fmax.reduce(np.column_stack([scores, joint]), axis=1)
    log_chance = np.maximum((counts + 1) * log_ndtr(best), -700)
    corrected = np.where(log_chance < -1, ndtri(np.exp(log_chance)), -ndtri(-np.expm1(log_chance)))
    return np.where(counts > 1, np.minimum(corrected, best), best)


class BackgroundEstimator:
    """Each field's background, in the field's units."""

    def __init__(self, fields: Sequence[Scored]) -> None:
        self._maps = []
        for each in fields:
            coordinates, values = each.coordinates[each.in_background], each.scaled.raised[each.in_background]
            # This search is wider than the scores', which leaves seams between far clusters.
            self._maps.append(
                (OrdinaryEstimator(coordinates, values, each.model, Search()), each.scaled.back)
            )

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        return {"background": np.column_stack([back(krige(tile)["estimate"]) for krige, back in self._maps])}


def _from_the_others(
    coordinates: np.ndarray, scaled: Scaled, kept: np.ndarray, model: Model, journal: Journal
) -> tuple[np.ndarray, np.ndarray]:
    """Every sample's scattered and raised estimates from the other kept samples, and the kriging deviation."""
    kriging = Kriging.build(Layout.of(coordinates[kept]), model, SEARCH)
    columns = np.column_stack([scaled.scattered, scaled.raised])[kept]

    def read(solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
        return {"all": np.vstack([solution.estimate(columns)[0], solution.variance]).T}

    order = cKDTree(coordinates, balanced_tree=False).indices
    tiles = Tile(coordinates[order], holdout=Holdout(order, np.flatnonzero(kept))).split(TILE_SIZE // 4)
    jobs = run_jobs(lambda tile: kriging.map(tile, read), tiles, len(tiles), journal)
    results = np.concatenate([part["all"] for _, part in jobs])[np.argsort(order)]
    return results[:, :2], np.sqrt(np.maximum(results[:, 2], 1e-9 * model.sill))


def _deviation(errors: np.ndarray) -> float:
    """A standard deviation from the upper quartile of the sizes: outliers hardly move it, and ties seldom make it 0."""
    sizes = np.abs(errors)
    return float(np.quantile(sizes, 0.75) / ndtri(0.875) or sizes.mean() or 1.0)
