"""Finds the few values that are far beyond what the tail of the others would lead one to expect."""

from __future__ import annotations

import numpy as np

FEW, FEW_SHARE = 3, 0.03  # more far values than either are a second population
FEWEST_OTHERS, TAIL = 6, 20  # values that show how fast the tail thins out
LEAST_LEAP = 5.0  # times the deviation of the farthest value that is not wild
CHANCE = 0.005  # of so long a leap, in a Pareto tail like the others'. A lognormal tail is lighter


def find_wild(values: np.ndarray) -> np.ndarray:
    """The places of such values, high or low, the wildest first. They hold most of the variance. NaN is a gap."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) <= FEWEST_OTHERS:
        return known[:0]
    deviations = np.abs(values[known] - np.median(values[known]))
    most = max(FEW, int(FEW_SHARE * len(known)))
    count = min(most + TAIL + 1, np.count_nonzero(deviations), len(known) // 2 + FEW)
    farthest = np.argpartition(-deviations, count)[:count]
    farthest = farthest[np.argsort(-deviations[farthest], kind="stable")]
    # With this shift, a lognormal grade's deviations are about the grade itself, whatever was added to it.
    logs = np.log(deviations[farthest] + 2 * np.median(deviations))
    leaps = -np.diff(logs)
    for last in np.flatnonzero((deviations[farthest[:-1]] > LEAST_LEAP * deviations[farthest[1:]])[:most])[
        ::-1
    ]:
        tail, wild = (
            logs[last + 1 :][: np.clip(len(known) // 4, FEWEST_OTHERS, TAIL) + 1],
            farthest[: last + 1],
        )
        if len(tail) < FEWEST_OTHERS:
            continue
        # A leap over the mean excess of the tail (Hill's index) has an F distribution.
        excesses = tail[:-1] - tail[-1]
        longest = excesses.sum() * (CHANCE ** (-1 / len(excesses)) - 1)
        squares = (deviations / deviations.max()) ** 2
        if leaps[last] > longest and squares[wild].sum() > squares.sum() / 2:
            return known[wild]
    return known[:0]
