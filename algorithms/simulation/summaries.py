"""What realizations say of each cell. They run along the last axis, and a cell with any gap gets NaN."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..runtime.checks import not_run
from ..runtime.journal import Journal

PERCENTILES = {"p10": 0.1, "p50": 0.5, "p90": 0.9}  # the share of realizations that give less
FEWEST_FOR_TAILS = 10  # with fewer, no realization stands for a tenth


def deviation(values: np.ndarray) -> np.ndarray:
    """The sample standard deviation; 0 for a single realization."""
    return values.std(axis=-1, ddof=min(1, values.shape[-1] - 1))


def quantiles(values: np.ndarray, probabilities: Sequence[float]) -> np.ndarray:
    """Interpolated between the sorted realizations, as in R and in spreadsheets."""
    return np.moveaxis(np.quantile(values, probabilities, axis=-1), 0, -1)


def exceedance(values: np.ndarray, cutoffs: Sequence[float]) -> np.ndarray:
    """The share of realizations strictly above each cutoff."""
    single = values.astype(np.float32)  # as rasters are stored: a grade of 0.1 must not exceed 0.1
    return _shares([single > np.float32(cutoff) for cutoff in cutoffs], values)


def frequencies(values: np.ndarray, codes: Sequence[float]) -> np.ndarray:
    """The share of realizations in each class."""
    return _shares([values == code for code in codes], values)


def commonest(values: np.ndarray, codes: Sequence[float]) -> np.ndarray:
    """Class numbers from 1. A tie goes to the class of the earliest realization, which favours none."""
    shares = frequencies(values, codes)
    numbers = np.searchsorted(codes, values).clip(max=len(codes) - 1)
    winner = np.take_along_axis(shares, numbers, axis=-1).argmax(axis=-1)[..., None]
    return np.where(np.isnan(shares[..., :1]), np.nan, np.take_along_axis(numbers, winner, axis=-1) + 1)


def _shares(flags: Sequence[np.ndarray], values: np.ndarray) -> np.ndarray:
    shares = np.stack([each.mean(axis=-1) for each in flags], axis=-1)
    return np.where(np.isnan(values).any(axis=-1, keepdims=True), np.nan, shares)


def can_show_spread(count: int, journal: Journal) -> bool:
    """Whether so many realizations have a P10 and a P90 worth stating."""
    if count < FEWEST_FOR_TAILS:
        journal.checked(not_run("spread", "the realizations", f"it takes {FEWEST_FOR_TAILS} realizations"))
    return count >= FEWEST_FOR_TAILS
