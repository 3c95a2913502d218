"""A variogram model: a nugget and nested structures, each with its own anisotropy."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..notation.numbers import rounded
from ..runtime.errors import InputError
from .ellipsoid import Ellipsoid
from .shapes import SHAPES

# A structure this many times as long as the shortest one, and as its own shortest axis, is zonal anisotropy.
ZONAL_RATIO = 100.0


@dataclass(frozen=True)
class Structure:
    """One shape with its own contribution to the sill. `parameter` is the shape's extra number, if any."""

    shape: str
    sill: float
    ellipsoid: Ellipsoid
    parameter: float | None = None

    def __post_init__(self) -> None:
        if self.shape not in SHAPES:
            raise InputError(f"There is no shape called '{self.shape}'. Use one of: {', '.join(SHAPES)}.")
        if not 0 <= self.sill < math.inf:
            raise InputError("A sill must be a finite number, 0 or more.")
        extra = SHAPES[self.shape].parameter
        if extra is None:
            if self.parameter is not None:
                raise InputError(f"The {self.shape} shape takes only ranges and angles.")
        elif self.parameter is None:
            object.__setattr__(self, "parameter", extra.default)
        elif not extra.lowest <= self.parameter <= extra.highest:
            raise InputError(f"The {extra.name} must be between {extra.lowest:g} and {extra.highest:g}.")

    def unit_variogram(self, distance: np.ndarray) -> np.ndarray:
        """The shape with a sill of 1, at distances given in ranges."""
        function = SHAPES[self.shape].function
        return function(distance) if self.parameter is None else function(distance, self.parameter)

    def variogram(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return self.sill * self.unit_variogram(self.ellipsoid.distance(a, b))

    def resized(self, sill: float, stretch: float) -> Structure:
        """With another sill, and every range times a factor. Both are rounded for people to read."""
        major, minor, vertical = (rounded(stretch * length) for length in self.ellipsoid.ranges)
        ellipsoid = replace(self.ellipsoid, major=major, minor=minor, vertical=vertical)
        return replace(self, sill=rounded(sill), ellipsoid=ellipsoid)


@dataclass(frozen=True)
class Model:
    nugget: float
    structures: tuple[Structure, ...] = ()

    def __post_init__(self) -> None:
        if not 0 <= self.nugget < math.inf:
            raise InputError("The nugget must be a finite number, 0 or more.")
        if self.sill == 0:
            raise InputError("The model has no variance. Give the nugget or a structure a sill above 0.")

    @property
    def sill(self) -> float:
        """The nugget and all contributions together. It is a variance only if `has_sill`."""
        return self.nugget + sum(structure.sill for structure in self.structures)

    @property
    def has_sill(self) -> bool:
        return all(SHAPES[structure.shape].has_sill for structure in self.structures)

    @property
    def anisotropy(self) -> Ellipsoid:
        """The ellipsoid that a search follows: that of the largest structure which is not zonal."""
        if not self.structures:
            return Ellipsoid.sphere(1.0)
        shortest = min(max(s.ellipsoid.ranges) for s in self.structures)
        geometric = [s for s in self.structures if _can_steer(s.ellipsoid, shortest)]
        return max(geometric, key=lambda structure: structure.sill).ellipsoid

    def variogram(self, lags: np.ndarray) -> np.ndarray:
        """γ at lag vectors (..., 2 or 3), nugget included."""
        origin = np.zeros(lags.shape[-1])
        return self.nugget * lags.any(axis=-1) + sum(s.variogram(lags, origin) for s in self.structures)

    def scaled(self, factor: float) -> Model:
        """The same shape with every sill multiplied by a factor."""
        return Model(self.nugget * factor, tuple(replace(s, sill=s.sill * factor) for s in self.structures))


def _can_steer(ellipsoid: Ellipsoid, shortest: float) -> bool:
    """A very long structure says nothing about nearness if it is zonal, or if it is the same all round."""
    longest = max(ellipsoid.ranges)
    return longest < ZONAL_RATIO * shortest or 1 < longest / min(ellipsoid.ranges) < ZONAL_RATIO
