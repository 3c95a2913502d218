"""The variogram map: a measure of continuity for every horizontal lag vector, which shows anisotropy."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...runtime.errors import InputError
from ...runtime.journal import Journal
from .directions import SLACK
from .lags import Lags, automatic_lags
from .measures import Measure, semivariogram
from .pairs import Steps
from .study import Spacing, has_height, vertical_bandwidth
from .tally import sums_by_code, tally

MAX_MAP_LAGS = 200
# Evenly spread samples then give a cell about a hundred pairs.
SAMPLES_PER_LAG = 30


@dataclass(frozen=True)
class ExperimentalMap:
    """Square arrays, north up, with lag zero in the middle cell. Cells without pairs are NaN."""

    cell_size: float
    pairs: np.ndarray
    value: np.ndarray
    semivariance: np.ndarray

    @property
    def half_width(self) -> float:
        """The distance from lag zero to the map's edge."""
        return self.cell_size * len(self.pairs) / 2


def make_map(
    coordinates: np.ndarray, values: np.ndarray, spacing: Spacing, measure: Measure, journal: Journal
) -> ExperimentalMap:
    """With what is blank in the spacing chosen from the samples."""
    cells = map_lags(coordinates, spacing.lag, spacing.lag_count or None)
    journal.note(f"The map reaches {cells.count} cells of {cells.width:g} each way.")
    height = vertical_bandwidth(coordinates, spacing, journal) if has_height(coordinates) else math.inf
    return variogram_map(coordinates, values, cells, journal, measure, height, spacing.pair_budget)


def map_lags(coordinates: np.ndarray, width: float | None = None, count: int | None = None) -> Lags:
    """A variogram's lags, widened for a small survey: a map spreads the pairs over far more cells."""
    lags = automatic_lags(coordinates, width, count)
    affordable = max(4, len(coordinates) // SAMPLES_PER_LAG)
    if width is None and count is None and lags.count > affordable:
        return automatic_lags(coordinates, count=affordable)
    return lags


def variogram_map(
    coordinates: np.ndarray,
    values: np.ndarray,
    lags: Lags,
    journal: Journal,
    measure: Measure = semivariogram,
    vertical_bandwidth: float = math.inf,
    pair_budget: int | None = None,
) -> ExperimentalMap:
    """Cells one lag wide, `lags.count` of them each way from the middle one.

    A pair counts at its lag vector and at the opposite one. In 3D, it counts if its two samples are within
    the bandwidth in height.
    """
    if lags.count > MAX_MAP_LAGS:
        raise InputError(f"A variogram map takes at most {MAX_MAP_LAGS} lags. Use fewer and longer ones.")
    if not vertical_bandwidth > 0:
        raise InputError("The vertical bandwidth must be above 0.")
    height = min(vertical_bandwidth, float(np.ptp(coordinates[:, 2]))) if coordinates.shape[1] == 3 else 0.0
    result = tally(
        coordinates, values, _Cells(lags.width, lags.count, height), measure, journal, None, pair_budget
    )
    return ExperimentalMap(lags.width, result.pairs, result.value, result.semivariance)


@dataclass(frozen=True)
class _Cells:
    size: float
    count: int
    height: float

    @property
    def reaches(self) -> np.ndarray:
        far_edges = (np.abs(np.arange(-self.count, self.count + 1)) + 0.5) * self.size
        return np.hypot(np.hypot(far_edges[:, None], far_edges), self.height)

    def add_up(self, steps: Steps, terms: Sequence[np.ndarray], one_way: bool) -> np.ndarray:
        # A pair on the edge between two cells goes to the inner one, so that the map is symmetric.
        east, north = (np.rint(steps.along(axis * (1 - SLACK) / self.size)) for axis in np.eye(3)[:2])
        inside = (np.abs(east) <= self.count) & (np.abs(north) <= self.count) & (steps.distance > 0)
        inside &= np.abs(steps.along(np.eye(3)[2])) <= self.height * (1 + SLACK)
        side = 2 * self.count + 1
        codes = np.where(inside, (self.count - north) * side + self.count + east, side * side)
        return sums_by_code(codes, terms, side * side + 1)[:, :-1].reshape(-1, side, side)

    def arrange(self, sums: np.ndarray, one_way: bool) -> np.ndarray:
        both_ways = sums if one_way else sums + sums[:, ::-1, ::-1]
        # The middle cell is its own opposite, and has met its pairs twice.
        both_ways[:, self.count, self.count] /= 2
        return both_ways
