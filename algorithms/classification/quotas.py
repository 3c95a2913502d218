"""How many cells each class is to get."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..runtime.errors import InputError

SUM_TOLERANCE = 0.015  # enough for proportions that were rounded to whole percentages


def checked_proportions(numbers: Sequence[float], names: Sequence[str]) -> np.ndarray:
    """Fractions or percentages, one for each class, as fractions that sum to exactly 1."""
    proportions = np.array(numbers, dtype=float)
    if len(proportions) != len(names):
        raise InputError(
            f"PROPORTIONS has {len(proportions)} numbers, but there are {len(names)} classes. "
            f"Give one for each, in this order: {', '.join(names)}."
        )
    if (proportions < 0).any():
        name = names[int(np.argmin(proportions))]
        raise InputError(
            f"The proportion of {name} is negative ({proportions.min():g}). Use 0 to leave a class out."
        )
    total = proportions.sum()
    if min(abs(total - 1), abs(total / 100 - 1)) > SUM_TOLERANCE:
        raise InputError(f"PROPORTIONS sum to {total:g}. They must sum to 1, or to 100 as percentages.")
    return proportions / total


def largest_remainder(shares: np.ndarray, total: int) -> np.ndarray:
    """Whole numbers in proportion to the shares that sum to the total. Of equal remainders, the first wins."""
    exact = shares / shares.sum() * total
    counts = np.floor(exact).astype(np.int64)
    # Rounding first keeps floating-point error from deciding between equal remainders.
    counts[np.argsort(-np.round(exact - counts, 6), kind="stable")[: total - counts.sum()]] += 1
    return counts
