"""Experimental variograms as the weighted points that a model is fitted to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...runtime.errors import InputError
from ..ellipsoid import Ellipsoid
from ..experimental.directions import Direction
from ..experimental.variograms import ExperimentalVariogram

RANGES = ("major", "vertical", "minor")  # in the order in which directions are asked to resolve them
# A direction with this many pairs has as much say as any other.
TRUSTED_PAIRS = 1000
# Where a lag's vectors lie across its tolerance, from one side (-1) to the other (1).
FAN = np.linspace(-7 / 8, 7 / 8, 8)


@dataclass(frozen=True)
class Points:
    """The lags of all directions together.

    A lag stands for a fan of vectors as wide as its tolerance, over which the model is averaged. Judged on the
    axes alone, anisotropy comes out too weak, or else as a needle along each axis.
    """

    vectors: np.ndarray  # (lags, fan, 3)
    axes: np.ndarray  # (directions, fan, 3): unit vectors, which differ only in an omnidirectional fan
    semivariance: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, variograms: Sequence[ExperimentalVariogram]) -> Points:
        filled = [variogram for variogram in variograms if len(variogram.pairs)]
        if sum(_weights(variogram) @ variogram.semivariance for variogram in filled) <= 0:
            raise InputError(
                "The values are constant within the lags, or their pairs too few to show a variance, so no "
                "model fits. Use longer lags."
            )
        weights = np.concatenate([_weights(variogram) for variogram in filled])
        return cls(
            np.concatenate([_fans(variogram) for variogram in filled]),
            np.array([_fan(v.direction, np.pi / 2 * v.direction.is_omnidirectional * FAN) for v in filled]),
            np.concatenate([variogram.semivariance for variogram in filled]),
            weights / weights.sum(),
        )

    @cached_property
    def distance(self) -> np.ndarray:
        return np.linalg.norm(self.vectors[:, 0], axis=1)

    def shortest(self, name: str) -> float:
        """The shortest lag that bears on the named range. Lags down a hole say little about the other two."""
        level = np.abs(self.vectors[..., 2]).mean(axis=1) < self.distance * math.sqrt(0.5)
        return self.distance[level].min() if level.any() and name != "vertical" else self.distance.min()


def in_ranges(vectors: np.ndarray, ellipsoid: Ellipsoid) -> np.ndarray:
    scaled = np.einsum("lfi,ai->alf", vectors, ellipsoid.scaled_axes)
    return np.sqrt((scaled * scaled).sum(axis=0))


def _fan(direction: Direction, angles: np.ndarray) -> np.ndarray:
    along, sideways, _ = direction.axes
    return np.cos(angles)[..., None] * along + np.sin(angles)[..., None] * sideways


def _fans(variogram: ExperimentalVariogram) -> np.ndarray:
    direction, distance = variogram.direction, variogram.distance[:, None]
    # Vertical pairs come from holes, and so lie on the axis whatever the tolerance.
    tolerance = 0.0 if abs(direction.dip) == 90 else math.radians(direction.tolerance)
    within_band = np.arcsin(np.minimum(direction.horizontal_bandwidth / distance, 1.0))
    return distance[..., None] * _fan(direction, np.minimum(tolerance, within_band) * FAN)


def _weights(variogram: ExperimentalVariogram) -> np.ndarray:
    """Pairs over distance squared, as in gstat, but by direction, lest vertical lags drown the rest."""
    # Nor may a few twinned samples decide the fit.
    nearest = variogram.distance[-1] / len(variogram.distance) / 4
    weights = variogram.pairs / np.maximum(variogram.distance, nearest) ** 2
    return weights / weights.sum() * min(variogram.pairs.sum(), TRUSTED_PAIRS)


def resolved(points: Points, ellipsoid: Ellipsoid, names: Sequence[str]) -> list[str]:
    """The named ranges and angles that these directions can tell apart, earlier names first."""
    probe = Ellipsoid(1.0, 0.8, 0.6, *ellipsoid.angles)

    def response(name: str) -> np.ndarray:
        step = 1e-4 if name in RANGES else 1e-2
        up, down = (replace(probe, **{name: getattr(probe, name) + s}) for s in (step, -step))
        return (in_ranges(points.axes, up) ** 2 - in_ranges(points.axes, down) ** 2).mean(axis=1)

    kept: list[str] = []
    for name in names:
        if np.linalg.matrix_rank(np.array([response(n) for n in [*kept, name]]), tol=1e-7) > len(kept):
            kept.append(name)
    return kept
