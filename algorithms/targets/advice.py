"""Warnings about targets that lie far from the samples."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..notation.numbers import roughly
from ..runtime.journal import Journal
from ..samples.advice import FEW_SAMPLES
from ..samples.declustering import usual_spacing

UNSAMPLED_SHARE = 0.22  # a round survey leaves about this much of its box empty


def advise_on_coverage(coordinates: np.ndarray, cells: np.ndarray, journal: Journal) -> None:
    """Warn when much of a map lies far from the samples. `cells` are spread evenly over it."""
    plan, cells = coordinates[:, :2], cells[np.isfinite(cells).all(axis=1), :2]
    if len(plan) < FEW_SAMPLES or not len(cells):
        return
    far = 2 * usual_spacing(plan, journal)
    share = np.mean(cKDTree(plan, balanced_tree=False).query(cells)[0] > far)
    if share > UNSAMPLED_SHARE:
        journal.warn(
            f"About {share:.0%} of the map lies more than {roughly(far)} from any sample, twice their "
            "usual spacing. Values there are guesses, and so are means or tonnes that include them. Set MASK to "
            "map only the sampled ground."
        )


def advise_on_targets(coordinates: np.ndarray, targets: np.ndarray, journal: Journal) -> None:
    """Warn when the box around the targets is well clear of the box around the samples."""
    targets = targets[np.isfinite(targets).all(axis=1)]
    low, high = coordinates.min(axis=0), coordinates.max(axis=0)
    gaps = np.maximum(targets.min(axis=0, initial=np.inf) - high, low - targets.max(axis=0, initial=-np.inf))
    spans = high - low
    spans[:2] = np.hypot(*spans[:2])
    if (gaps > spans / 4).any():
        journal.warn(
            f"The extent to be estimated is far from all samples ({gaps.max():.4g} away), so the result is only "
            "an average of the nearest ones. Check the extent or targets, and their CRS."
        )
