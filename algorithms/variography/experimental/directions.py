"""The directions along which pairs of samples are compared."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...runtime.errors import InputError
from ..ellipsoid import angles_of, principal_axes
from .pairs import Steps

# On a regular grid many pairs lie exactly on a boundary. This relative margin keeps rounding, which grows
# with the coordinates, from deciding their side.
SLACK = 1e-7
# The half angle of the direction square to a plane of directions.
ACROSS_TOLERANCE = 22.5


@dataclass(frozen=True)
class Direction:
    """A cone about an azimuth and dip, cut off by two bandwidths. The default takes every pair.

    The tolerance is the cone's half angle. The bandwidths are the greatest distances from its axis, sideways
    and (at right angles to both) upwards. A rake turns those two about the axis, to follow a dipping plane.
    """

    azimuth: float = 0.0
    dip: float = 0.0
    tolerance: float = 90.0
    horizontal_bandwidth: float = math.inf
    vertical_bandwidth: float = math.inf
    rake: float = 0.0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.azimuth) and -90 <= self.dip <= 90):
            raise InputError("A direction needs an azimuth, and a dip between -90° (down) and 90° (up).")
        if not 0 < self.tolerance <= 90:
            raise InputError("The angular tolerance must be above 0° and at most 90°.")
        if not (self.horizontal_bandwidth > 0 and self.vertical_bandwidth > 0):
            raise InputError("A bandwidth must be above 0. Leave it blank for no limit.")

    @property
    def vector(self) -> np.ndarray:
        """The unit vector (east, north, up)."""
        return self.axes[0]

    @property
    def is_omnidirectional(self) -> bool:
        """Whether every azimuth counts. A vertical bandwidth may still keep the pairs near a plane."""
        return self.tolerance == 90 and self.horizontal_bandwidth == math.inf

    @property
    def label(self) -> str:
        if self.is_omnidirectional:
            return "all directions" if self.vertical_bandwidth == math.inf else "all azimuths"
        if abs(self.dip) == 90:
            return "vertical"
        return f"azimuth {self.azimuth:.4g}°" + (f", dip {self.dip:.4g}°" if self.dip else "")

    def contains(self, steps: Steps, one_way: bool) -> np.ndarray | bool:
        """Which steps lie along the direction or, unless `one_way`, against it."""
        along, sideways, upwards = self.axes
        inside: np.ndarray | bool = True
        if self.tolerance < 90:
            if steps.least_angle(along) > self.tolerance + 0.1:
                return False
            reach = steps.along(along / (math.cos(math.radians(self.tolerance)) * (1 - SLACK)))
            inside = (reach if one_way else np.abs(reach, out=reach)) >= steps.distance
        for axis, bandwidth in (sideways, self.horizontal_bandwidth), (upwards, self.vertical_bandwidth):
            if bandwidth < math.inf:
                inside = inside & (np.abs(steps.along(axis)) <= bandwidth * (1 + SLACK))
        return inside

    @cached_property
    def axes(self) -> np.ndarray:
        """Unit vectors along the direction, sideways and upwards, as rows."""
        return principal_axes(self.azimuth, self.dip, self.rake)


def evenly_spaced(count: int, first_azimuth: float = 0.0) -> list[Direction]:
    """Horizontal directions that share the pairs between them. One direction takes them all."""
    if count < 1:
        raise InputError("The number of directions must be 1 or more.")
    return [Direction((first_azimuth + 180 * k / count) % 360, tolerance=90 / count) for k in range(count)]


def in_plane(count: int, azimuth: float, dip: float) -> list[Direction]:
    """For 3D: directions evenly spaced in the plane that dips along an azimuth, then one square to it."""
    tolerance = evenly_spaced(count)[0].tolerance
    along, left, normal = principal_axes(azimuth, dip)
    turns = np.radians(180 * np.arange(1, count) / count)
    vectors = [math.cos(turn) * along - math.sin(turn) * left for turn in turns]
    return [
        Direction(azimuth % 360, dip, tolerance),
        *(_towards(vector, np.cross(normal, vector), tolerance) for vector in vectors),
        _towards(-normal, left, ACROSS_TOLERANCE),
    ]


def _towards(along: np.ndarray, sideways: np.ndarray, tolerance: float) -> Direction:
    azimuth, dip, rake = angles_of(along, sideways)
    return Direction(azimuth, dip, tolerance, rake=rake)
