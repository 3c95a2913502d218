"""Experimental variograms: a measure of continuity by lag and direction, in 2D or 3D."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...runtime.journal import Journal
from .directions import Direction
from .lags import Lags
from .measures import Measure, semivariogram
from .pairs import Steps
from .tally import sums_by_code, tally

# Each pair is coded by the set of directions that hold it, this many directions at a time.
DIRECTIONS_PER_CODE = 4


@dataclass(frozen=True)
class ExperimentalVariogram:
    """One direction's lags that have pairs.

    `distance` is the mean over the pairs, and `value` is the measure itself. `semivariance` is the measure on
    a variogram's scale, in the field's units: the thing to fit and to plot beside a model.
    """

    direction: Direction
    pairs: np.ndarray
    distance: np.ndarray
    value: np.ndarray
    semivariance: np.ndarray


def experimental_variograms(
    coordinates: np.ndarray,
    values: np.ndarray,
    lags: Lags,
    directions: Sequence[Direction],
    journal: Journal,
    measure: Measure = semivariogram,
    groups: np.ndarray | None = None,
    pair_budget: int | None = None,
) -> list[ExperimentalVariogram]:
    """One variogram per direction. `values` has a row per sample, and columns if the measure takes several.

    With `groups` (a label per sample), only pairs within a group count, as down a drillhole. Every pair is
    used unless a `pair_budget` is given: PAIR_BUDGET suits automatic use.
    """
    result = tally(coordinates, values, _LagBins(lags, directions), measure, journal, groups, pair_budget)
    columns = result.pairs, result.distance, result.value, result.semivariance
    return [
        ExperimentalVariogram(direction, *(column[k][result.pairs[k] > 0] for column in columns))
        for k, direction in enumerate(directions)
    ]


@dataclass(frozen=True)
class _LagBins:
    lags: Lags
    directions: Sequence[Direction]

    @property
    def reaches(self) -> np.ndarray:
        return np.tile(self.lags.limits[1], (len(self.directions), 1))

    def add_up(self, steps: Steps, terms: Sequence[np.ndarray], one_way: bool) -> np.ndarray:
        interval = self.lags.interval(steps.distance)
        sets, intervals = 1 << DIRECTIONS_PER_CODE, len(self.lags.edges) + 1
        sums = []
        for first in range(0, len(self.directions), DIRECTIONS_PER_CODE):
            codes = interval * np.int16(sets)
            for bit, direction in enumerate(self.directions[first : first + DIRECTIONS_PER_CODE]):
                inside = direction.contains(steps, one_way)
                if inside is not False:
                    codes += np.asarray(inside).view(np.int8) * np.int8(1 << bit)
            sums.append(sums_by_code(codes, terms, intervals * sets).reshape(-1, intervals, sets))
        return np.array(sums)

    def arrange(self, sums: np.ndarray, one_way: bool) -> np.ndarray:
        by_direction = []
        for k, direction in enumerate(self.directions):
            code, bit = divmod(k, DIRECTIONS_PER_CODE)
            holds = np.arange(sums.shape[-1]) >> bit & 1 == 1
            # A direction with no cone meets each pair both ways round.
            meetings = 2 if one_way and direction.tolerance == 90 else 1
            by_direction.append(sums[code][..., holds].sum(axis=-1) / meetings)
        return self.lags.gather(np.stack(by_direction, axis=1))
