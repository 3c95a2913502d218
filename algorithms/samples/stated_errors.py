"""The errors that a field states for the samples, and what becomes of them when duplicates are merged."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .samples import Duplicates, Samples

OVERSTATED = 0.5  # neighbours' squared differences, over what the errors alone would give
PROBES = 2000


def error_variances(deviations: np.ndarray, measured: np.ndarray, field: str, journal: Journal) -> np.ndarray:
    """For each row, from its standard error. It is NaN in the rows that were not `measured`."""
    deviations = np.where(measured, deviations, np.nan)
    if (negative := np.flatnonzero(deviations < 0)).size:
        raise InputError(
            f"{field} is negative in {len(negative):,} rows, the first being row {negative[0] + 1}. A standard error "
            "must be 0 or more: correct them, or set MISSING_VALUE if the number is a code."
        )
    blank = measured & ~np.isfinite(deviations)
    if blank.sum() == measured.sum():
        raise InputError(f"{field} is blank for every sample. Choose another ERROR_FIELD, or clear it.")
    if blank.any():
        deviations[blank] = usual = np.median(deviations[measured & ~blank])
        journal.warn(
            f"{blank.sum():,} samples have no {field}, and were given the others' median of {usual:.4g}. Fill in "
            "their errors, with 0 for a sample that is exact."
        )
    return deviations**2


def merging_weights(
    samples: Samples, values: np.ndarray, variances: np.ndarray, rule: Duplicates
) -> np.ndarray:
    """Each row's weight in its sample. A mean is weighted by precision, and the other rules choose one row."""
    if rule in (Duplicates.MEAN, Duplicates.REFUSE):
        best = samples.spread(samples.merged(variances, "min"))
        return np.divide(best, variances, out=0 * variances + 1, where=variances > 0)
    numbers = np.where(values == samples.spread(samples.values[:, 0]), np.arange(len(values)), np.nan)
    return (numbers == samples.spread(samples.merged(numbers, "min"))).astype(float)


def merged_with_errors(
    samples: Samples, values: np.ndarray, variances: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean of each sample's rows, and its error variance: NaN and 0 where no row has weight."""
    weights = np.where(np.isfinite(values), weights, np.nan)
    totals = samples.merged(weights, "sum")
    shares = weights / samples.spread(np.where(totals > 0, totals, np.nan))
    means = np.where(totals > 0, samples.merged(shares * values, "sum"), np.nan)
    return means, samples.merged(shares**2 * variances, "sum")


def advise_on_errors(
    field: str, coordinates: np.ndarray, values: np.ndarray, variances: np.ndarray, journal: Journal
) -> None:
    """Two samples differ by their errors at least, whatever the variogram."""
    probes = slice(None, None, 1 + len(values) // PROBES)
    nearest = cKDTree(coordinates, balanced_tree=False).query(coordinates[probes], [2])[1][:, 0]
    stated = variances[probes] + variances[nearest]
    squares = (values[probes] - values[nearest])[stated > 0] ** 2 / stated[stated > 0]
    if len(squares) and squares.mean() < OVERSTATED and squares.mean() < 1 - 3 * (2 / len(squares)) ** 0.5:
        journal.warn(
            f"Neighbouring samples agree better than the errors in {field} would allow, so the map is probably too "
            "smooth. ERROR_FIELD must be one standard deviation in the values' own units, and not a percentage, a "
            "variance or a 95% limit."
        )
