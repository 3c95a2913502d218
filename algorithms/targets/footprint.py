"""The sampled ground: what a ball too large to pass between the samples cannot reach, and a margin around it."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..rasters.remoteness import Remoteness
from ..runtime.journal import Journal
from ..samples.spacing import measure_spacing, thinned
from .hole_ends import HoleEnds

# In radii of the usual empty circle. The ball bridges one missing line, and the chance gaps of a random survey.
BALL, FAR = 2.5, 3.0
SLEEVE = 1 / 3  # of the margin: what a hole with no other near it stands for
DIRECTIONS = {2: 32, 3: 120}  # in which the ball is set against each sample
MOST_TRIALS, BATCH = 3_000_000, 1000
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class Vicinity:
    """Tells how places lie to the samples. With `has_top`, the user's own surface says where the air begins."""

    def __init__(self, coordinates: np.ndarray, has_top: bool = False) -> None:
        self.coordinates, self.spacing = coordinates, measure_spacing(coordinates)
        self.far, self.is_3d = FAR * self.spacing.gap, coordinates.shape[1] == 3
        self._tops = HoleEnds(coordinates, self.spacing.between, 1) if self.is_3d and not has_top else None

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.coordinates, balanced_tree=False)

    @cached_property
    def middle(self) -> np.ndarray:
        """The sample nearest to the median of them all."""
        steps = self.coordinates - np.median(self.coordinates, axis=0)
        return self.coordinates[np.linalg.norm(steps, axis=1).argmin()]

    def within(self, distance: float, points: np.ndarray) -> np.ndarray:
        return np.isfinite(self._tree.query(points, distance_upper_bound=distance * (1 + 1e-9))[0])

    def in_the_air(self, points: np.ndarray) -> np.ndarray:
        return self._tops.are_passed_by(points) if self._tops else np.zeros(len(points), dtype=bool)

    def remoteness(self, points: np.ndarray) -> np.ndarray:
        found = np.where(self.within(self.far, points), Remoteness.NEAR, Remoteness.FAR)
        return np.where(self.in_the_air(points), Remoteness.AIR, found)


class Footprint:
    """The ground within a `margin` of the samples, and in 3D below the collars."""

    def __init__(self, vicinity: Vicinity, margin: float) -> None:
        self.vicinity, self.margin = vicinity, margin

    def contains(self, points: np.ndarray) -> np.ndarray:
        """For finite points of the working CRS."""
        inside = self._reaches(points) if len(points) else np.zeros(0, dtype=bool)
        inside[inside] = ~self.vicinity.in_the_air(points[inside])
        return inside

    def _reaches(self, points: np.ndarray) -> np.ndarray:
        return self.vicinity.within(self.margin, points)


class ClosedFootprint(Footprint):
    """It also fills the gaps between the samples, so its margin need be only half their spacing.

    In 3D it stops at the bottoms of the holes, unless the user's own surface does that (`has_base`).
    """

    def __init__(self, vicinity: Vicinity, has_base: bool, journal: Journal) -> None:
        (between, gap), coordinates = vicinity.spacing, vicinity.coordinates
        directions, size = _directions(coordinates.shape[1]), between / 4
        while (excess := len(places := thinned(coordinates, size)) * len(directions) / MOST_TRIALS) > 1:
            journal.progress(0.0)
            size *= 1.1 * np.sqrt(excess)
        # The outline of a vast survey is drawn more coarsely, with a margin that covers what thinning hid.
        scale = max(1.0, size / (between / 2))
        super().__init__(vicinity, scale * between / 2)
        self._ball, self._far, self._places = scale * BALL * gap, scale * FAR * gap, cKDTree(places)
        centres = []
        for start in range(0, len(places), BATCH):
            journal.progress(0.0)
            centres.append(self._free_centres(places[start : start + BATCH], directions))
        self._rim = cKDTree(np.vstack(centres))
        self._lone_axes = self._axes_of_lone_holes(places) if vicinity.is_3d else None
        self._bottoms = HoleEnds(coordinates, between, -1) if vicinity.is_3d and not has_base else None

    def _free_centres(self, places: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """Where the ball can touch one of these places without covering any other."""
        centres = (places[:, None] + self._ball * directions).reshape(-1, places.shape[1])
        return centres[np.isinf(self._places.query(centres, distance_upper_bound=0.999 * self._ball)[0])]

    def _axes_of_lone_holes(self, places: np.ndarray) -> np.ndarray:
        """The hole's direction at each place whose neighbours all lie in one line, and elsewhere 0."""
        distances, near = self._places.query(places, 32, distance_upper_bound=self._far)
        known = np.isfinite(distances)
        steps = places[np.where(known, near, near[:, :1])] - places[:, None]
        spreads, axes = np.linalg.eigh(steps.transpose(0, 2, 1) @ steps / known.sum(axis=1)[:, None, None])
        return axes[..., -1] * (spreads[:, 1:2] < (SLEEVE * self.margin) ** 2)

    def _reaches(self, points: np.ndarray) -> np.ndarray:
        low, high, clearance = points.min(axis=0), points.max(axis=0), self._ball - self.margin
        middle, radius = (low + high) / 2, np.linalg.norm(high - low) / 2
        # Most tiles lie well away from the edge, where the middle speaks for every point.
        if self._rim.query(middle)[0] > radius + clearance:
            is_inside = self._places.query(middle)[0] < self._far
            if not (is_inside and self.vicinity.is_3d):
                return np.full(len(points), is_inside)
        distances, nearest = self._places.query(points, distance_upper_bound=self._far)
        inside = np.isfinite(distances)
        unsure = inside & (distances > self.margin)
        inside[unsure] = np.isinf(self._rim.query(points[unsure], distance_upper_bound=clearance)[0])
        if self._lone_axes is not None:
            axes, steps = (
                self._lone_axes[nearest[inside]],
                points[inside] - self._places.data[nearest[inside]],
            )
            inside[inside] = np.linalg.norm(np.cross(steps, axes), axis=1) <= SLEEVE * self.margin
        if self._bottoms:
            inside[inside] = ~self._bottoms.are_passed_by(points[inside])
        return inside


def _directions(dimension: int) -> np.ndarray:
    """Unit vectors, spread evenly."""
    shares = (np.arange(DIRECTIONS[dimension]) + 0.5) / DIRECTIONS[dimension]
    if dimension == 2:
        return np.column_stack([np.cos(2 * np.pi * shares), np.sin(2 * np.pi * shares)])
    z, turns = 2 * shares - 1, _GOLDEN_ANGLE * np.arange(len(shares))
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(turns), np.sqrt(1 - z**2) * np.sin(turns), z])
