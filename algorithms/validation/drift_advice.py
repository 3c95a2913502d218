"""Checks on external drifts at the samples: their gaps, their kind, and a field against its raster."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.samples import MIN_SAMPLES
from ..errors import InputError
from ..journal import Journal

MOST_CODES = 12  # more whole numbers than this are probably measurements
LOOSE_MATCH = 0.3  # of the field's standard deviation


def usable_samples(names: Sequence[str], columns: np.ndarray, journal: Journal) -> np.ndarray:
    """Flags the samples that have every drift. `columns` is (samples, names)."""
    gaps = np.isnan(columns)
    known = ~gaps.any(axis=1)
    lacking = ", ".join(name for name, gap in zip(names, gaps.T) if gap.any())
    if known.sum() < MIN_SAMPLES:
        raise InputError(
            f"Only {known.sum()} of {len(known):,} samples have a value of the drift {lacking}. Check that a "
            "raster covers the samples and has the right CRS, and that a field holds numbers."
        )
    if lacking:
        journal.warn(
            f"{(~known).sum():,} of {len(known):,} samples were left out, because the drift {lacking} has no "
            "value there. To use them, fill its gaps first."
        )
    for name, column in zip(names, columns[known].T):
        distinct = np.unique(column)
        if 2 < len(distinct) <= min(MOST_CODES, len(column) / 3) and (distinct == distinct.round()).all():
            journal.warn(
                f"The drift {name} has only {len(distinct)} values, all whole numbers, and was taken as a "
                "quantity. If they are codes for categories, give a drift of 0 and 1 for each instead."
            )
    return known


def advise_on_twins(
    field: str, measured: np.ndarray, raster: str, mapped: np.ndarray, journal: Journal
) -> None:
    """A slope fitted to the field is applied to the raster, so they must be one variable in one unit."""
    both = np.isfinite(measured) & np.isfinite(mapped)
    if not both.any():
        raise InputError(
            f"No sample has a value of both the field {field} and the raster {raster}. Check that the raster "
            "covers the samples and has the right CRS, and that the field holds numbers."
        )
    difference, spread = np.sqrt(np.mean((measured - mapped)[both] ** 2)), np.nanstd(measured)
    finding = (
        f"At the samples, the field {field} and the raster {raster} differ by about {difference:.3g}, and the "
        f"field's standard deviation is {spread:.3g}"
    )
    if difference > spread:
        raise InputError(
            f"{finding}, so the raster cannot stand for the field on the map. Give both in the same units and "
            "order, or clear DRIFT_FIELDS to use the raster alone."
        )
    journal.note(f"The field {field} is the drift at the samples, and the raster {raster} everywhere else.")
    if difference > LOOSE_MATCH * spread:
        journal.warn(
            f"{finding}. The variance leaves out that error; the raster alone may give a better map."
        )
