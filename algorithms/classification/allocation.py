"""Class maps that keep given proportions, from probabilities (classes, cells).

Taking each cell's likeliest class would shrink the rare classes, or lose them.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..notation.numbers import quoted
from ..notation.units import PER_CENT, unit_in_name
from ..runtime.errors import InputError
from ..runtime.journal import Journal

_REMEDY = "Choose one with a band for each class, such as the result of Categorical kriging."
_CHANCE = re.compile(r"prob|chance|^p ?\(|[<>≤≥]", re.IGNORECASE)
SUM_TOLERANCE = 0.015  # enough for proportions that were rounded to whole percentages


def as_probabilities(values: np.ndarray, journal: Journal, names: Sequence[str] = ()) -> np.ndarray:
    """Check a raster's values, in place. Percentages become fractions; one band gets its complement."""
    units = {name: unit for name in names if (unit := unit_in_name(name)) and not _CHANCE.search(name)}
    if graded := [name for name, unit in units.items() if unit != PER_CENT]:
        raise InputError(
            f"The raster does not hold probabilities: by its name, {quoted(graded[:1])} is a grade in "
            f"{units[graded[0]].symbol}. {_REMEDY} That tool also divides a grade into classes."
        )
    low, high = float(values.min()), float(values.max())
    is_per_cent = np.median(values.sum(axis=0)) > 50 or (len(values) == 1 and high > 1.5)
    if is_per_cent:
        journal.note("The probabilities were read as percentages.")
        values /= 100
    if values.min() < -0.5 or values.max() > 1.5:
        raise InputError(
            f"The raster does not hold probabilities, which lie between 0 and 1 (or 100). {_REMEDY}"
        )
    if len(values) == 1:
        # Several bands prove themselves by their sum. One has only its range and its name.
        if (is_per_cent or units or high > 1.05) and not any(map(_CHANCE.search, names)):
            journal.warn(
                f"The raster's one band runs from {low:.4g} to {high:.4g}, and was read as a probability"
                f"{' in per cent' * bool(is_per_cent)}. If it is a grade, these classes mean nothing: make "
                "probabilities with Categorical kriging and a cutoff, and classify those."
            )
        return np.vstack([1 - values, values])
    unclosed = np.abs(values.sum(axis=0) - 1) > 0.05
    if unclosed.any():
        journal.warn(
            f"In {unclosed.sum():,} of {len(unclosed):,} cells the probabilities do not sum to 1, and were used as "
            "they are. Each band must be the probability of one class, not of exceeding a cutoff."
        )
    return values


def soares_classes(probabilities: np.ndarray, quotas: np.ndarray, journal: Journal) -> np.ndarray:
    """Soares (1992): from the highest probability down, a free cell goes to that class unless it is full.

    Until a class fills, every cell visited takes its best open class. So each round settles, at once, all
    the cells up to the moment when the next class fills. Ties go to the earlier cell, then the earlier class.
    """
    classes = np.empty(probabilities.shape[1], dtype=np.int64)
    free, room = np.arange(len(classes)), quotas.copy()
    while len(free):
        journal.progress(1 - len(free) / len(classes))
        open_classes = np.flatnonzero(room)
        chances = probabilities[open_classes].take(free, axis=1)
        choice, chance = open_classes[chances.argmax(axis=0)], chances.max(axis=0)
        moments = [_moment_of_filling(chance, choice == k, room[k]) for k in open_classes]
        level, last = max(moments, key=lambda moment: (moment[0], -moment[1]))
        settled = chance > level
        settled[: last + 1] |= chance[: last + 1] == level
        classes[free[settled]] = choice[settled]
        room -= np.bincount(choice[settled], minlength=len(room))
        free = free[~settled]
    return classes


def closeness_to_a_tie(probabilities: np.ndarray) -> np.ndarray:
    """1 less the gap between each cell's two highest probabilities: 1 is a tie, and 0 certainty."""
    best, second = probabilities[0], np.full_like(probabilities[0], -np.inf)
    for chance in probabilities[1:]:
        best, second = np.maximum(best, chance), np.maximum(second, np.minimum(best, chance))
    return np.clip(1 - (best - second), 0, 1)


def _moment_of_filling(chance: np.ndarray, chosen: np.ndarray, room: int) -> tuple[float, int]:
    """The probability and the place of the cell that would fill a class; never, if too few choose it."""
    places = np.flatnonzero(chosen)
    if len(places) < room:
        return -np.inf, 0
    own = chance[places]
    level = np.partition(own, -room)[-room]
    return level, places[own == level][room - (own > level).sum() - 1]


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
