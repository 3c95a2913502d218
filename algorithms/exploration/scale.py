"""The scale on which anomalies are measured, and what a laboratory's value can be trusted to say on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np
from scipy.special import ndtri

from ..runtime.errors import InputError
from ..runtime.journal import Journal

LEAST_SAMPLES = 20
REPEATS = 3  # a value met this often is a step of the method, or stands for all that lies below a limit
WIDEST_STEP = np.log(2)
WIDEST_SPREAD = 1.0  # of the unseen values below a limit; a few rich samples above it would suggest more
MOST_LAB_CODES = 8  # a field with more distinct negatives is a signed quantity


class Scale(IntEnum):
    LOGARITHM = 0
    NORMAL_SCORES = 1


@dataclass(frozen=True)
class Scaled:
    """Three readings of each sample, each the cautious one for its purpose.

    `scattered` is for the variogram: censored and rounded values vary as the ground probably does. `raised`
    is for the background: none is under the limit. `least` is for the score: the bottom of the rounding step.
    """

    scattered: np.ndarray
    raised: np.ndarray
    least: np.ndarray
    censored: np.ndarray
    scale: Scale
    back: Callable[[np.ndarray], np.ndarray]

    @classmethod
    def of(
        cls,
        name: str,
        coordinates: np.ndarray,
        values: np.ndarray,
        limits: np.ndarray,
        scale: Scale,
        journal: Journal,
    ) -> Scaled:
        """`limits` has the detection limit of each value that is below one, and NaN for the others."""
        if len(values) < LEAST_SAMPLES:
            raise InputError(
                f"Too few samples: {name} has {len(values)}, and a background takes at least {LEAST_SAMPLES}. "
                "Choose another field, or a larger survey."
            )
        is_signed = len(np.unique(values[values < 0])) > MOST_LAB_CODES or not (values > 0).any()
        if is_signed and scale is Scale.LOGARITHM:
            journal.note(f"{name} has negative values, so it was scored on normal scores (SCALE).")
            scale = Scale.NORMAL_SCORES
        if not is_signed:
            limits = _with_unmarked_limits(name, values, limits, journal)
        censored = np.isfinite(limits)
        if censored.all() or np.ptp(values) == 0:
            raise InputError(
                f"{name} is constant or all below detection, so nothing in it stands out. Choose another field."
            )
        if censored.mean() > 0.5:
            journal.warn(
                f"{censored.mean():.0%} of {name} is below detection, so its background is hardly known. Trust "
                "the order of its anomalies more than their scores."
            )
        stated = np.where(censored, limits, values)
        scaled, back = (np.log(stated), np.exp) if scale is Scale.LOGARITHM else _normal(stated, censored)
        steps, chance = _steps(scaled), np.empty(len(values))
        chance[np.lexsort(coordinates.T)] = np.random.default_rng(0).random(len(values))
        scattered = scaled + steps * (chance - 0.5)
        if censored.any():
            scattered[censored] = _below_limits(scaled, censored, chance)[censored]
        raised = np.where(censored, np.maximum(scattered, scaled[censored].min(initial=np.inf)), scaled)
        return cls(scattered, raised, scaled - steps / 2, censored, scale, back)


def _with_unmarked_limits(name: str, values: np.ndarray, limits: np.ndarray, journal: Journal) -> np.ndarray:
    """Zeros, negative codes and a repeated lowest value are how tables without '<' say 'below detection'."""
    unmarked = np.isnan(limits) & (values <= 0)
    lowest = values == values[values > 0].min()
    if np.isnan(limits).all() and lowest.sum() >= REPEATS and (values > values[lowest][0]).any():
        unmarked |= lowest
    if not unmarked.any():
        return limits
    limit = np.fmax(values, limits)[~unmarked].min()
    if (unmarked & lowest).any():  # it may be half a limit, but a wider gap above it is real
        limit = min(limit, 2 * values[lowest][0])
    journal.note(
        f"'{name}', {unmarked.sum():,} of {len(values):,} values: zero, negative or a repeated lowest value, "
        f"taken as below {limit:g}."
    )
    return np.where(unmarked, limit, limits)


def _normal(stated: np.ndarray, censored: np.ndarray) -> tuple[np.ndarray, Callable]:
    """Equal values share one score, or chance would make some of them anomalous."""
    levels, which = np.unique(stated, return_inverse=True)
    counts, detected = np.bincount(which), np.bincount(which, ~censored)
    scores = ndtri((np.cumsum(counts) - np.maximum(detected, 1) / 2) / len(stated))
    return scores[which], partial(np.interp, xp=scores, fp=levels)


def _below_limits(scaled: np.ndarray, censored: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """Censored values drawn below their limits, from the line that the others make on a probability plot."""
    order = np.lexsort([~censored, scaled])
    shares = np.empty(len(scaled))
    shares[order] = (np.arange(len(scaled)) + 0.5) / len(scaled)
    rise, run = (np.ptp(np.quantile(each[~censored], [0, 0.8])) for each in (scaled, ndtri(shares)))
    spread = min(rise / run, WIDEST_SPREAD) if rise > 0 else WIDEST_SPREAD
    lowest = scaled[censored].min()
    under_lowest = shares[censored & (scaled == lowest)].max()
    under_own = np.where(scaled == lowest, under_lowest, shares)
    drawn = lowest + spread * (ndtri(chance * under_own) - ndtri(under_lowest))
    return np.minimum(drawn, scaled)


def _steps(scaled: np.ndarray) -> np.ndarray:
    """Each value's rounding step: the gap below it, but no wider than that below the last repeated value."""
    levels, which, counts = np.unique(scaled, return_inverse=True, return_counts=True)
    gaps = np.minimum(np.diff(levels, prepend=levels[0]), WIDEST_STEP)
    repeated = np.maximum.accumulate(np.where(counts >= REPEATS, np.arange(len(levels)), 0))
    return np.minimum(gaps, gaps[repeated])[which]
