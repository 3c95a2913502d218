"""Estimates every sample from the others, with any estimator."""

from __future__ import annotations

from collections.abc import Callable
from typing import Union

import numpy as np
from scipy.spatial import cKDTree

from ..runtime.errors import InputError
from ..runtime.journal import Journal, Silent
from ..runtime.parallel import send_jobs
from ..space.tiles import TILE_SIZE, Estimator, Holdout, Tile
from ..statistics.groups import group_numbers, label_numbers

FOLD_SEED = 20_260_101
REFIT_FOLDS = 5
RELEARN_FOLDS = 10

# Makes an estimator from the samples that are flagged.
Fit = Callable[[np.ndarray, Journal], Estimator]
# The samples to estimate. The others are only withheld with their groups.
Tested = Union[np.ndarray, slice]
ALL = slice(None)


def holdout_groups(count: int, labels: np.ndarray | None = None, folds: int | None = None) -> np.ndarray:
    """A group number for each sample; a group is left out together.

    Samples with one label form a group, and one without a label is alone. Folds deal those groups out at
    random, the same way in every run.
    """
    groups = np.arange(count)
    if labels is not None:
        codes = label_numbers(labels)
        groups = group_numbers(np.where(codes < 0, count + groups, codes))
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
    estimator: Estimator, sites: Tile, groups: np.ndarray, journal: Journal, tested: Tested = ALL
) -> dict[str, np.ndarray]:
    """The estimator's results at the samples' own sites, each without its group, in the samples' order."""
    return _estimate(estimator, sites.withholding(Holdout(groups, groups)).take(tested), journal)


def cross_validate_relearning(
    learn: Fit,
    sites: Tile,
    groups: np.ndarray,
    journal: Journal,
    most_folds: int = RELEARN_FOLDS,
    tested: Tested = ALL,
) -> dict[str, np.ndarray]:
    """As `cross_validate`, for a method that also learns from the survey as a whole, such as its histogram.

    The groups are dealt into folds, and `learn` is given the samples outside each in turn. Its estimator still
    has every sample to krige from, and heeds the holdout.
    """
    folds = holdout_groups(len(groups), groups, min(most_folds, len(np.unique(groups))))
    return _by_folds(learn, sites.withholding(Holdout(groups, groups)), folds, journal, tested)


def cross_validate_refitting(
    fit: Fit, sites: Tile, groups: np.ndarray, journal: Journal, tested: Tested = ALL
) -> dict[str, np.ndarray]:
    """As `cross_validate`, for a method in which each sample bears on the others before they are kriged.

    For each group, `fit` makes a new estimator from the other samples alone.
    """
    return _by_folds(fit, sites, groups, journal, tested)


def _by_folds(
    fit: Fit, sites: Tile, folds: np.ndarray, journal: Journal, tested: Tested
) -> dict[str, np.ndarray]:
    sites, numbers, parts = sites.take(tested), np.unique(folds[tested]), []
    for done, fold in enumerate(numbers):
        with journal.stage(done / len(numbers), (done + 1) / len(numbers)):
            held = folds == fold
            try:
                with journal.stage(0.0, 0.7):
                    estimator = fit(~held, Silent(journal))
            except InputError as error:
                raise InputError(
                    f"Cross-validation cannot refit the method to the {(~held).sum():,} samples outside one "
                    f"fold. {error} Or raise FOLDS, or run without the report and cross-validation."
                ) from error
            with journal.stage(0.7, 1.0):
                parts.append(_estimate(estimator, sites.take(held[tested]), journal))
    return _joined(parts, np.argsort(folds[tested], kind="stable"))


def _estimate(estimator: Estimator, sites: Tile, journal: Journal) -> dict[str, np.ndarray]:
    # Tiles are quickest when their targets are close together and share their groups.
    order = cKDTree(sites.points, balanced_tree=False).indices
    if sites.holdout:
        order = order[np.argsort(group_numbers(sites.holdout.targets[order]), kind="stable")]
    tiles = sites.take(order).split(TILE_SIZE // 4)
    return _joined([result for _, result in send_jobs(estimator, tiles, len(tiles), journal)], order)


def _joined(parts: list[dict[str, np.ndarray]], order: np.ndarray) -> dict[str, np.ndarray]:
    """The parts hold the samples in this order, which is undone."""
    back = np.argsort(order)
    return {name: np.concatenate([part[name] for part in parts])[back] for name in parts[0]}
