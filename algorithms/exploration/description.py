"""Statistics of many fields, their variogram clouds, and how alike the fields are in value and in space."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial import cKDTree

from ..runtime.journal import Journal, Silent
from ..statistics.moments import moments
from ..variography.experimental.directions import Direction
from ..variography.experimental.lags import Lags
from ..variography.experimental.tally import PAIR_BUDGET
from ..variography.experimental.variograms import ExperimentalVariogram, experimental_variograms

LEAST_PAIRS = 5  # of values, for a correlation
LOG_SKEWNESS = 1.0
MOST_PAIRS = 15_000
NEIGHBOURS = 30


def quartiles(values: np.ndarray) -> dict[str, float]:
    found = np.quantile(values, np.linspace(0, 1, 5)) if len(values) else np.full(5, np.nan)
    return dict(zip(["minimum", "q1", "median", "q3", "maximum"], found))


def weighted_mean(values: np.ndarray, weights: np.ndarray) -> float:
    return float(weights @ values / weights.sum()) if weights.any() else np.nan


def suits_logarithms(values: np.ndarray) -> bool:
    return bool(values.min() > 0 and moments(values)["skewness"] > LOG_SKEWNESS)


def correlations(values: np.ndarray, least_pairs: int = LEAST_PAIRS) -> np.ndarray:
    """Pearson's between columns, each from the samples that have both; NaN if those are too few, or constant."""
    known = np.isfinite(values)
    # About its median, a column's sums of squares lose few digits, whatever its outliers.
    medians = [np.median(column[has]) if has.any() else 0.0 for column, has in zip(values.T, known.T)]
    centred, known = np.where(known, values - medians, 0.0), known.astype(float)
    counts, sums, squares = known.T @ known, centred.T @ known, np.square(centred).T @ known
    spreads = counts * squares - sums**2
    varied = (counts >= least_pairs) & (spreads > 1e-12 * counts * squares)
    scales = np.sqrt(np.where(varied, spreads, np.nan))
    found = np.clip((counts * (centred.T @ centred) - sums * sums.T) / (scales * scales.T), -1, 1)
    np.fill_diagonal(found, found.diagonal().round())
    return found


def centred_log_ratios(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which columns are never negative and mostly positive, and their ratios where all of those are positive."""
    is_part = ~(values < 0).any(axis=0) & ((values > 0).mean(axis=0) > 0.5)
    parts = values[:, is_part]
    logs = np.log(parts[(parts > 0).all(axis=1)])
    return is_part, logs - logs.sum(axis=1, keepdims=True) / max(is_part.sum(), 1)


def standardized_variogram(
    coordinates: np.ndarray, values: np.ndarray, lags: Lags, journal: Journal
) -> ExperimentalVariogram:
    """All directions together, as a share of the variance."""
    standard = (values - values.mean()) / values.std(ddof=1)
    return experimental_variograms(
        coordinates, standard, lags, [Direction()], Silent(journal), pair_budget=PAIR_BUDGET
    )[0]


def alike_order(profiles: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """An order that puts similar rows side by side."""
    if len(profiles) < 3:
        return np.arange(len(profiles))
    return leaves_list(linkage(np.nan_to_num(profiles), "average", optimal_ordering=True))


@dataclass(frozen=True)
class Cloud:
    """`pairs` (2, n) numbers the samples, and `semivariance` is half their squared difference."""

    pairs: np.ndarray
    distance: np.ndarray
    semivariance: np.ndarray

    @classmethod
    def of(cls, coordinates: np.ndarray, values: np.ndarray) -> Cloud:
        """Each sample with its nearest ones, where an odd sample shows best. A large survey is thinned."""
        count = min(NEIGHBOURS, len(values) - 1)
        heads = np.sort(np.random.default_rng(0).permutation(len(values))[: 2 * MOST_PAIRS // count])
        tails = cKDTree(coordinates).query(coordinates[heads], range(2, count + 2))[1]
        first, second = pairs = np.unique(np.sort([np.repeat(heads, count), tails.ravel()], axis=0), axis=1)
        distance = np.linalg.norm(coordinates[first] - coordinates[second], axis=1)
        return cls(pairs, distance, (values[first] - values[second]) ** 2 / 2)
