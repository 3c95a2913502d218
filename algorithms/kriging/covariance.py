"""The covariances that a kriging system is made of, from a variogram model and the samples' places."""

from __future__ import annotations

import math

import numpy as np

from ..data.samples import same_place_tolerance
from ..data.targets import Tile
from ..variography.model import Model, Structure
from ..variography.shapes import SHAPES


class Covariance:
    """Covariances of one variable. A row is a sample's number, and there is one quantity to estimate."""

    def __init__(self, coordinates: np.ndarray, model: Model) -> None:
        self.row_count = len(coordinates)
        self._model = model
        self._origin = coordinates.mean(axis=0)
        self._axes = np.ascontiguousarray((coordinates - self._origin).T)
        self._tolerance = same_place_tolerance(coordinates)
        self._level = sum(s.sill * _level(s, coordinates - self._origin) for s in model.structures)

    def between(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Covariances between two arrays of rows, which broadcast."""
        p, q = self._points(a), self._points(b)
        total = self._level + self._model.nugget * (a == b)
        for structure in self._model.structures:
            total -= structure.variogram(p, q)
        return total

    def towards(self, rows: np.ndarray, tile: Tile) -> np.ndarray:
        """Covariances (quantities, neighbours, targets) of rows (neighbours, targets or 1) with the targets."""
        steps = self._axes.take(rows, axis=1) - np.ascontiguousarray((tile.points - self._origin).T)[:, None]
        total = np.full(steps.shape[1:], float(self._level))
        if tile.block is None:
            total[np.einsum("dkm,dkm->km", steps, steps) <= self._tolerance**2] += self._model.nugget
        for structure in self._model.structures:
            total -= structure.sill * _mean_over_block(structure, np.moveaxis(steps, 0, -1), tile.block)
        return total[None]

    def within(self, block: np.ndarray | None) -> np.ndarray:
        """Covariances (quantities, quantities) of a target with itself. A block averages the nugget away."""
        if block is None:
            return np.array([[self._level + self._model.nugget]])
        spread = sum(s.variogram(block[:, None], block).mean() for s in self._model.structures)
        return np.array([[self._level - spread]], dtype=float)

    def _points(self, rows: np.ndarray) -> np.ndarray:
        return np.moveaxis(self._axes.take(rows, axis=1), 0, -1)


def _mean_over_block(structure: Structure, lags: np.ndarray, block: np.ndarray | None) -> np.ndarray:
    """The unit variogram between the ends of lags and a block (or a point) at their start."""
    axes = structure.ellipsoid.to_unit_sphere(lags)
    if block is None:
        return structure.unit_variogram(np.sqrt(sum(axis * axis for axis in axes)))
    shifts = np.column_stack(structure.ellipsoid.to_unit_sphere(block))
    total = np.zeros(lags.shape[:-1])
    for shift in shifts:
        total += structure.unit_variogram(np.sqrt(sum((axis - s) ** 2 for axis, s in zip(axes, shift))))
    return total / len(shifts)


def _level(structure: Structure, centred: np.ndarray) -> float:
    """The constant from which the unit variogram is subtracted to give a covariance.

    A power model has no sill, but within a ball it is a covariance under a large enough constant (Matheron's
    bound; Chilès and Delfiner 2012, section 4.6.2). Kriging with an unknown mean does not see the constant.
    """
    if SHAPES[structure.shape].has_sill:
        return 1.0
    exponent = structure.parameter or 1.0
    radius = structure.ellipsoid.distance(centred, np.zeros(centred.shape[1])).max()
    return (
        2.0
        * math.gamma(1 - exponent / 2)
        * math.gamma((exponent + 3) / 2)
        / math.gamma(1.5)
        * radius**exponent
    )
