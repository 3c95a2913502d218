"""Statistics of many fields, and how alike the fields are in value and in space."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import leaves_list, linkage

from ..data.moments import moments
from ..journal import Journal, Silent
from ..variography.experimental.directions import Direction
from ..variography.experimental.lags import Lags
from ..variography.experimental.tally import PAIR_BUDGET
from ..variography.experimental.variograms import ExperimentalVariogram, experimental_variograms

LEAST_PAIRS = 5  # of values, for a correlation
LOG_SKEWNESS = 1.0


def quartiles(values: np.ndarray) -> dict[str, float]:
    found = np.quantile(values, np.linspace(0, 1, 5)) if len(values) else np.full(5, np.nan)
    return dict(zip(["minimum", "q1", "median", "q3", "maximum"], found))


def weighted_mean(values: np.ndarray, weights: np.ndarray) -> float:
    return float(weights @ values / weights.sum()) if weights.any() else np.nan


def suits_logarithms(values: np.ndarray) -> bool:
    return bool(values.min() > 0 and moments(values)["skewness"] > LOG_SKEWNESS)


def correlations(table: pd.DataFrame) -> pd.DataFrame:
    """Pearson's, each from the samples that have both fields."""
    return table.corr(min_periods=LEAST_PAIRS)


def centred_log_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """Of the fields that are never negative and mostly positive, at the samples where all of those are."""
    parts = table.loc[:, ~(table < 0).any() & ((table > 0).mean() > 0.5)]
    logs = np.log(parts[(parts > 0).all(axis=1)])
    return logs.sub(logs.mean(axis=1), axis=0)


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
