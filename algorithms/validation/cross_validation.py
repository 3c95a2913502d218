"""Estimates every sample from the others, with any estimator."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..data.targets import TILE_SIZE, Estimator, Holdout, Tile
from ..errors import InputError
from ..journal import Journal, Silent
from ..parallel import send_jobs

FOLD_SEED = 20_260_101
REFIT_FOLDS = 5


def holdout_groups(count: int, labels: np.ndarray | None = None, folds: int | None = None) -> np.ndarray:
    """A group number for each sample; a group is left out together.

    Samples with one label form a group, and one without a label is alone. Folds deal those groups out at
    random, the same way in every run.
    """
    groups = np.arange(count)
    if labels is not None:
        codes = pd.factorize(labels)[0]
        groups = pd.factorize(np.where(codes < 0, count + groups, codes))[0]
    group_count = groups.max() + 1
    if group_count < 2:
        raise InputError(
            "All samples have the same value in GROUP_FIELD, so none would be left to estimate from. "
            "Choose a field that tells the holes or groups apart."
        )
    if folds is None:
        return groups
    if not 2 <= folds <= group_count:
        raise InputError(
            f"FOLDS is {folds:,}, but must be between 2 and the {group_count:,} samples or groups. "
            "Leave it blank to leave out one at a time."
        )
    return (np.random.default_rng(FOLD_SEED).permutation(group_count) % folds)[groups]


def cross_validate(
    estimator: Estimator, sites: Tile, groups: np.ndarray, journal: Journal
) -> dict[str, np.ndarray]:
    """The estimator's results at the samples' own sites, each without its group, in the samples' order."""
    # Tiles are quickest when their targets are close together and share their groups.
    nearby = cKDTree(sites.points, balanced_tree=False).indices
    order = nearby[np.argsort(pd.factorize(groups[nearby])[0], kind="stable")]
    tiles = sites.withholding(Holdout(groups, groups)).take(order).split(TILE_SIZE // 4)
    parts = [result for _, result in send_jobs(estimator, tiles, len(tiles), journal)]
    back = np.argsort(order)
    return {name: np.concatenate([part[name] for part in parts])[back] for name in parts[0]}


def cross_validate_refitting(
    fit: Callable[[np.ndarray, Journal], Estimator], sites: Tile, groups: np.ndarray, journal: Journal
) -> dict[str, np.ndarray]:
    """As `cross_validate`, for a method that learns more from the samples than its weights.

    For each group, `fit` makes a new estimator from only the samples that are flagged.
    """
    folds, parts = np.unique(groups), []
    for number, fold in enumerate(folds):
        with journal.stage(number / len(folds), (number + 1) / len(folds)):
            held = groups == fold
            try:
                with journal.stage(0.0, 0.9):
                    estimator = fit(~held, Silent(journal))
            except InputError as error:
                raise InputError(
                    f"Cross-validation cannot refit the method to the {(~held).sum():,} samples outside one "
                    f"fold. {error} Or raise FOLDS, or run without the report and cross-validation."
                ) from error
            tiles = sites.take(held).split(TILE_SIZE // 4)
            with journal.stage(0.9, 1.0):
                parts += [result for _, result in send_jobs(estimator, tiles, len(tiles), journal)]
    back = np.argsort(np.argsort(groups, kind="stable"))
    return {name: np.concatenate([part[name] for part in parts])[back] for name in parts[0]}
