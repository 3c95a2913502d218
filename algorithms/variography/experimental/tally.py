"""Averages a measure over pairs of samples sorted into bins: the work behind variograms and their maps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Protocol

import numpy as np

from ...runtime.errors import InputError
from ...runtime.journal import Journal
from ...runtime.parallel import run_jobs
from .lags import sample_spacing
from .measures import Measure
from .pairs import Job, Steps, estimate_pairs, pair_jobs

# Enough pairs for a smooth variogram, and few enough for about a second's work.
PAIR_BUDGET = 5_000_000
# Under a budget, the reach is halved this many times at most, and each band of distance gets a like share.
BANDS = 5


class NoPairsError(InputError):
    """No bin holds a pair."""


class Bins(Protocol):
    @property
    def reaches(self) -> np.ndarray:
        """The longest distance in each bin. The result has this shape."""

    def add_up(self, steps: Steps, terms: Sequence[np.ndarray], one_way: bool) -> np.ndarray:
        """For one batch, the number of pairs and then the sum of each term, in any layout."""

    def arrange(self, sums: np.ndarray, one_way: bool) -> np.ndarray:
        """Lay the total of all batches out as (1 + terms, *bins)."""


@dataclass(frozen=True)
class Tally:
    """Results by bin. An empty bin has 0 pairs, and NaN for the rest."""

    pairs: np.ndarray
    distance: np.ndarray
    value: np.ndarray
    semivariance: np.ndarray


def tally(
    coordinates: np.ndarray,
    values: np.ndarray,
    bins: Bins,
    measure: Measure,
    journal: Journal,
    groups: np.ndarray | None = None,
    pair_budget: int | None = None,
) -> Tally:
    """Average the measure in each bin, over all pairs or over about `pair_budget` of them."""
    if len(coordinates) < 2:
        raise InputError(f"A variogram needs pairs of samples, and there is only {len(coordinates)}.")
    values = measure.prepare(np.asarray(values, dtype=float).T)
    reach = float(bins.reaches.max())
    points = coordinates - coordinates.min(axis=0).astype(float)
    if groups is not None:
        # A fourth coordinate puts every group out of reach of the others.
        apart = 2 * reach * np.unique(groups, return_inverse=True)[1]
        points = np.column_stack([np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), apart])

    bands = _bands(points, bins.reaches, pair_budget, journal)
    order = np.random.default_rng(0).permutation(len(points))
    sums = np.zeros(1)
    for k, (radius, size, expected) in enumerate(bands):
        chosen = order[:size]
        with journal.stage(k / len(bands), (k + 1) / len(bands)):
            jobs, count = pair_jobs(points[chosen], radius, expected)
            work = partial(_add_up, points[chosen].T.copy(), values[..., chosen], bins, measure)
            total = reduce(np.add, (result for _, result in run_jobs(work, jobs, count, journal)))
        sums = np.where(bins.reaches <= radius, bins.arrange(total, measure.one_way), sums)

    result = _averages(sums, measure, values)
    if not result.pairs.any():
        raise NoPairsError(
            f"No pairs of samples fall within the lags, which reach {reach:.4g}. The {len(points):,} samples "
            f"are typically {sample_spacing(coordinates):.4g} apart. Use a longer lag, more lags or wider "
            "tolerances" + (", and check the hole field." if groups is not None else ".")
        )
    return result


def _bands(
    points: np.ndarray, reaches: np.ndarray, budget: int | None, journal: Journal
) -> list[tuple[float, int, float]]:
    """The radius, number of samples and expected pairs of each pass. Short ones afford more samples."""
    radii = reaches.max() / 2.0 ** np.arange(BANDS) * 1.001
    radii = radii[radii >= reaches.min()]
    expected = estimate_pairs(points, radii)
    if budget is None or expected[0] <= budget:
        return [(radii[0], len(points), expected[0])]
    share = budget / len(radii)
    bands = []
    for radius, pairs in zip(radii, expected):
        size = len(points) if pairs <= share else max(2, int(len(points) * math.sqrt(share / pairs)))
        bands.append((radius, size, min(pairs, share)))
        if size == len(points):
            break
    journal.note(
        f"To save time, pairs were drawn from random subsets of the {len(points):,} samples: "
        f"{bands[-1][1]:,} samples for the shortest lags and {bands[0][1]:,} for the longest."
    )
    return bands


def _add_up(axes: np.ndarray, values: np.ndarray, bins: Bins, measure: Measure, job: Job) -> np.ndarray:
    # Starting from a batch without pairs gives the total its shape even if the job finds none.
    nothing = np.zeros(0, dtype=int)
    total = _add_batch(axes, values, bins, measure, nothing, nothing)
    for tails, heads in job():
        total += _add_batch(axes, values, bins, measure, tails, heads)
        if measure.one_way:
            total += _add_batch(axes, values, bins, measure, heads, tails)
    return total


def _add_batch(
    axes: np.ndarray, values: np.ndarray, bins: Bins, measure: Measure, tails: np.ndarray, heads: np.ndarray
) -> np.ndarray:
    steps = Steps(axes.take(tails, axis=1), axes.take(heads, axis=1))
    terms = [steps.distance, *measure.terms(values[..., tails], values[..., heads])]
    return bins.add_up(steps, terms, measure.one_way)


def sums_by_code(codes: np.ndarray, terms: Sequence[np.ndarray], size: int) -> np.ndarray:
    """The count of each code below `size`, and then the sum of each term by code."""
    flat = codes.astype(np.intp, copy=False).ravel()
    weights = [np.broadcast_to(term, codes.shape).ravel() for term in terms]
    return np.array([np.bincount(flat, each, size) for each in (None, *weights)], dtype=float)


def _averages(sums: np.ndarray, measure: Measure, values: np.ndarray) -> Tally:
    filled = sums[0] > 0
    pairs = sums[0][filled]
    means = sums[1:, filled] / pairs
    value = measure.value(means[1:], pairs)
    results = np.full((3, *filled.shape), np.nan)
    results[:, filled] = means[0], value, measure.semivariance(value, means[1:], pairs, values)
    undefined = np.isnan(results[1])
    results[:, undefined] = np.nan
    return Tally(np.where(undefined, 0, np.rint(sums[0])).astype(np.int64), *results)
