"""Class maps that keep given proportions, from probabilities (classes, cells).

Taking each cell's likeliest class would shrink the rare classes, or lose them.
"""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..journal import Journal


def as_probabilities(values: np.ndarray, journal: Journal) -> np.ndarray:
    """Check a raster's values, in place. Percentages become fractions; one band gets its complement."""
    if np.median(values.sum(axis=0)) > 50 or (len(values) == 1 and values.max() > 1.5):
        journal.note("The probabilities were read as percentages.")
        values /= 100
    if values.min() < -0.5 or values.max() > 1.5:
        raise InputError(
            "The raster does not hold probabilities, which lie between 0 and 1 (or 100). Choose one with a band "
            "for each class, such as the result of Categorical kriging."
        )
    if len(values) == 1:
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
