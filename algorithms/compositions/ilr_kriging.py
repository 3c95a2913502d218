"""Kriging of a composition through its balances: estimates that close, stay positive and keep the mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..data.targets import Tile
from ..journal import Journal
from ..kriging.search import Search
from ..validation.cross_validation import cross_validate, cross_validate_refitting
from ..variography.model import Model
from .axes import Axes
from .closure import Composition
from .error_cloud import ErrorCloud, Residuals
from .logratios import clr_inverse
from .missing_parts import Completion
from .score_kriging import ScoreKriging

RESIDUAL_FOLDS = 20
_BATCH = 3_000_000  # entries in the arrays that grow with a block's points


class BackTransform(IntEnum):
    MEAN = 0
    DIRECT = 1


@dataclass(frozen=True)
class Method:
    """`models` has one for each of the axes. `whole_blocks` kriges a block's balances rather than its points'."""

    axes: Axes
    models: Sequence[Model]
    search: Search
    back_transform: BackTransform = BackTransform.MEAN
    whole_blocks: bool = False


class CompositionKriging:
    """Gives `estimate`, `std_dev` and the `direct` inverse, each (targets, parts) in the parts' own units."""

    def __init__(
        self,
        coordinates: np.ndarray,
        parts: Composition,
        method: Method,
        support: np.ndarray | None,
        journal: Journal,
    ) -> None:
        self._coordinates, self._parts, self._method, self._support = coordinates, parts, method, support
        axes, models = method.axes, method.models
        with journal.stage(0.0, 0.0 if parts.complete.all() else 0.5):
            completion = Completion(parts, journal)
            completion.refine(coordinates, axes, models, journal)
        scores = axes.scores(completion.shares)
        self._kriging = ScoreKriging(coordinates, scores, models, method.search, support, method.whole_blocks)
        with journal.stage(0.5, 1.0):
            left_out = self._kriging.left_out(journal)
            if np.isnan(left_out["score"]).any(axis=1).mean() > 0.5:  # the search is too tight to learn from
                left_out = ScoreKriging(coordinates, scores, models, Search(), support).left_out(journal)
        weights = np.ones(len(scores)) if support is None else support
        errors = axes.scores(completion.drawn()) - left_out["score"]
        self._residuals = Residuals(left_out["score"], errors, left_out["variance"], weights)
        self._cloud = ErrorCloud(self._residuals, axes.backward)

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        points = self._kriging.point_count(tile)
        size = _BATCH // (points * (points + self._method.search.limit(len(self._coordinates))))
        batches = tile.split(max(1, size)) if points > 1 else [tile]
        results = [self._transform(self._kriging(batch), self._cloud) for batch in batches]
        return {name: np.concatenate([result[name] for result in results]) for name in results[0]}

    def cross_validate(self, groups: np.ndarray, journal: Journal) -> dict[str, np.ndarray]:
        """Each sample from the others. Neither its value nor its residual enters its own back-transform.

        Missing parts are predicted from neighbours, so with any of those each group needs a fit of its own.
        """
        sites = Tile(self._coordinates)
        if not self._parts.complete.all():
            return cross_validate_refitting(self._refit, sites, groups, journal)
        kriged = cross_validate(self._kriging, sites, groups, journal)
        results = {
            name: np.full(self._parts.shares.shape, np.nan) for name in ("estimate", "std_dev", "direct")
        }
        folds = groups % RESIDUAL_FOLDS
        for fold in np.unique(folds):
            journal.progress(1.0)
            held, others = folds == fold, self._residuals.take(folds != fold)
            if others.usable.any():
                cloud = ErrorCloud(others, self._method.axes.backward)
                for name, array in self._transform({k: v[held] for k, v in kriged.items()}, cloud).items():
                    results[name][held] = array
        return results

    def _refit(self, keep: np.ndarray, journal: Journal) -> CompositionKriging:
        support = None if self._support is None else self._support[keep]
        return CompositionKriging(
            self._coordinates[keep], self._parts.take(keep), self._method, support, journal
        )

    def _transform(self, kriged: dict[str, np.ndarray], cloud: ErrorCloud) -> dict[str, np.ndarray]:
        shares, deviations = cloud.back_transform(kriged, self._method.back_transform == BackTransform.MEAN)
        direct = clr_inverse(kriged["score"] @ self._method.axes.backward).mean(axis=1)
        wholes = self._parts.wholes
        return {"estimate": shares * wholes, "std_dev": deviations * wholes, "direct": direct * wholes}
