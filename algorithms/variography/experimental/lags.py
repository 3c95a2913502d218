"""The distance classes of an experimental variogram, given or chosen from the samples."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...notation.numbers import rounded
from ...runtime.errors import InputError
from .directions import SLACK, Direction

MAX_LAGS = 1000
# Automatic lags cut the distance half-way across the samples into this many parts.
FEWEST_PARTS, USUAL_PARTS, MOST_PARTS = 6, 20, 100
# Where the parts are narrow, the far ones are left out.
MOST_AUTOMATIC_LAGS = 40
WIDTH_DIGITS = 2
# The spacing is the median over this many samples at most.
SPACING_PROBES = 2000


@dataclass(frozen=True)
class Lags:
    """Lag k covers (k·width, (k+1)·width], as in gstat, for k from 0 to count - 1.

    With a tolerance it covers k·width ± tolerance, ends included, for k from 0 to count, as in GSLIB. Such
    lags may overlap or leave gaps. Samples at one location never form a pair.
    """

    width: float
    count: int
    tolerance: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.width < math.inf:
            raise InputError("The lag must be a distance above 0. Leave it blank to have one chosen.")
        if not 1 <= self.count <= MAX_LAGS:
            raise InputError(f"The number of lags must be between 1 and {MAX_LAGS}.")
        if self.tolerance is not None and not 0 < self.tolerance < math.inf:
            raise InputError("The lag tolerance must be a distance above 0, usually half the lag.")

    @property
    def reach(self) -> float:
        """The longest distance that counts."""
        return self.width * self.count + (self.tolerance or 0.0)

    @cached_property
    def limits(self) -> tuple[np.ndarray, np.ndarray]:
        """Each lag holds the distances above its first limit and up to its second."""
        slack = SLACK * self.width
        if self.tolerance is None:
            edges = self.width * np.arange(self.count + 1) + slack
            return edges[:-1], edges[1:]
        centres = self.width * np.arange(self.count + 1)
        return np.maximum(centres - self.tolerance - slack, slack), centres + self.tolerance + slack

    @cached_property
    def edges(self) -> np.ndarray:
        """All limits in order. They cut distance into intervals, each wholly in or out of any lag."""
        return np.unique(self.limits)

    def interval(self, distance: np.ndarray) -> np.ndarray:
        """The number of edges below each distance."""
        if self.tolerance is not None:
            return np.searchsorted(self.edges, distance)
        steps = distance * (1 / self.width)
        steps += 1 - SLACK
        return np.minimum(steps, self.count + 1, out=steps).astype(np.int16)

    def gather(self, by_interval: np.ndarray) -> np.ndarray:
        """Turn sums over intervals (the last axis) into sums over lags."""
        first, last = (np.searchsorted(self.edges, limit) + 1 for limit in self.limits)
        return np.stack([by_interval[..., a:b].sum(axis=-1) for a, b in zip(first, last)], axis=-1)


def sample_spacing(coordinates: np.ndarray) -> float:
    """The median distance from a sampled location to the nearest other one."""
    tree = cKDTree(coordinates, balanced_tree=False, compact_nodes=False)
    probes = np.random.default_rng(0).permutation(len(coordinates))[:SPACING_PROBES]
    distances = tree.query(coordinates[probes], k=8)[0]
    nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
    nearest = nearest[np.isfinite(nearest)]
    return float(np.median(nearest)) if len(nearest) else 0.0


def automatic_lags(
    coordinates: np.ndarray,
    width: float | None = None,
    count: int | None = None,
    tolerance: float | None = None,
    direction: Direction | None = None,
    groups: np.ndarray | None = None,
) -> Lags:
    """Lags about one sample spacing wide that reach half-way across the samples. What is given is kept.

    Drillholes are sampled far more closely, and less far, downwards than sideways. So a steep `direction`
    gets lags from the vertical extent, and with `groups` they come from the length of a typical hole.
    """
    if width is not None and count is not None:
        return Lags(width, count, tolerance)
    Lags(1.0 if width is None else width, 1 if count is None else count, tolerance)  # checks what is given
    reach = _extent(coordinates, direction, groups) / 2
    if reach == 0:
        raise InputError(
            "The samples are not spread out along the direction or hole asked for, so they form no pairs. "
            "Check the coordinates, the dip and the hole field."
        )
    if count is not None:
        return Lags(rounded(reach / count, WIDTH_DIGITS), count, tolerance)
    if width is not None:
        return Lags(width, int(np.clip(round(reach / width), 1, MOST_PARTS)), tolerance)
    # A small survey has too few pairs to fill many lags, and a large one can resolve short ranges. But most
    # of a drilling campaign's samples add nothing to its resolution sideways.
    root = math.sqrt(len(coordinates))
    sideways = coordinates.shape[1] == 3 and groups is None and not _is_steep(direction)
    parts = np.clip(max(min(1.5 * root, USUAL_PARTS), 0 if sideways else root / 2), FEWEST_PARTS, MOST_PARTS)
    width = rounded(np.clip(sample_spacing(coordinates), reach / parts, reach / FEWEST_PARTS), WIDTH_DIGITS)
    return Lags(width, min(round(reach / width), MOST_AUTOMATIC_LAGS), tolerance)


def _is_steep(direction: Direction | None) -> bool:
    return direction is not None and abs(direction.dip) > 45


def _extent(coordinates: np.ndarray, direction: Direction | None, groups: np.ndarray | None) -> float:
    if groups is not None:
        order = np.argsort(groups, kind="stable")
        starts = np.unique(groups[order], return_index=True)[1]
        points = coordinates[order]
        lengths = np.linalg.norm(
            np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts), axis=1
        )
        return float(np.median(lengths[lengths > 0])) if lengths.any() else 0.0
    if _is_steep(direction):
        coordinates = coordinates[:, 2:]
    # Percentiles keep a few stray samples from stretching the lags.
    spans = (
        np.percentile(coordinates, 100 - tail, axis=0) - np.percentile(coordinates, tail, axis=0)
        for tail in (2, 0)
    )
    return next(
        (math.sqrt(np.mean(span[:2] ** 2) + np.sum(span[2:] ** 2)) for span in spans if span.any()), 0.0
    )
