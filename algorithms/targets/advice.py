"""Warnings about targets that lie far from the samples."""

from __future__ import annotations

import numpy as np

from ..notation.numbers import roughly
from ..rasters.remoteness import Remoteness
from ..runtime.journal import Journal
from ..samples.advice import FEW_SAMPLES
from .footprint import Vicinity

UNSAMPLED_SHARE = 0.22  # a round survey leaves about this much of its box empty


def advise_on_coverage(vicinity: Vicinity, codes: np.ndarray, journal: Journal) -> None:
    """Warn when much of a map is remote. `codes` has the Remoteness of cells that are spread evenly over it."""
    if len(vicinity.coordinates) < FEW_SAMPLES or not len(codes):
        return
    if (share := np.mean(codes != Remoteness.NEAR)) > UNSAMPLED_SHARE:
        where = (
            "from any sample, or above the holes" if (codes == Remoteness.AIR).any() else "from any sample"
        )
        journal.warn(
            f"About {share:.0%} of the map lies more than {roughly(vicinity.far)} {where}, and the usual spacing "
            f"is {roughly(vicinity.spacing.between)}. Values there are guesses, and so are means, class shares or "
            "tonnes that include them. Set FOOTPRINT to the sampled ground, or give a MASK."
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
