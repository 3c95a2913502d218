"""The covariances that a kriging system is made of, from a model and the samples' places."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from operator import iadd

import numpy as np

from ..samples.samples import same_place_tolerance
from ..space.tiles import Tile
from ..variography.coregionalization import Coregionalization
from ..variography.ellipsoid import length, length_in_place
from ..variography.model import Structure
from ..variography.shapes import SHAPES
from .layout import Layout


class Covariance:
    """Covariances among a layout's rows, and with the quantities to estimate.

    Those are the `wanted` variables, or else `mixes` (1 + structures, quantities, variables): how much of each
    variable's nugget and structures a quantity takes.
    """

    def __init__(
        self,
        layout: Layout,
        model: Coregionalization,
        wanted: Sequence[int] = (0,),
        mixes: np.ndarray | None = None,
    ) -> None:
        self.has_sill = model.direct(0).has_sill
        self._layout, self._structures, self._sills = layout, model.structures, model.sills
        # For the nugget and each structure: the quantities' sills with the variables, and with one another.
        mixes = np.eye(model.variable_count)[None, list(wanted)] if mixes is None else mixes
        self._wanted_sills = mixes @ model.sills
        self._own_sills = self._wanted_sills @ mixes.swapaxes(1, 2)
        self._origin = layout.coordinates.mean(axis=0)
        centred = layout.coordinates - self._origin
        self._axes = np.ascontiguousarray(centred[layout.sites].T)
        self._tolerance = same_place_tolerance(layout.coordinates)
        # For each structure, the rows' coordinates in its ranges.
        self._unit_axes = [s.ellipsoid.to_unit_sphere(self._axes.T) for s in model.structures]
        self._levels = [_level(structure, centred) for structure in model.structures]

    def between(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Covariances between two arrays of rows, which broadcast."""
        pair = self._variables(a), self._variables(b)
        sites = (a, b) if self._sills.shape[1] == 1 else (self._layout.sites[a], self._layout.sites[b])
        total = self._sills[0][pair] * np.equal(*sites)
        if self._layout.errors is not None:
            total += self._layout.errors.take(a) * np.equal(a, b)
        for structure, axes, level, sills in zip(
            self._structures, self._unit_axes, self._levels, self._sills[1:]
        ):
            unit = structure.unit_variogram(length_in_place(axis.take(a) - axis.take(b) for axis in axes))
            unit -= level
            unit *= sills[pair]
            total -= unit
        return total

    def towards(self, rows: np.ndarray, tile: Tile) -> np.ndarray:
        """Covariances (quantities, neighbours, targets) with rows (neighbours, targets or 1)."""
        nugget, *nested = self._wanted_sills[:, :, np.atleast_2d(self._variables(rows))]
        total = np.zeros((len(nugget), len(rows), len(tile)))
        points = tile.points - self._origin
        own = rows
        spread: np.ndarray | slice = slice(None)
        if rows.shape[1] == 1 and self._sills.shape[1] > 1:  # the variables at one site share its distances
            _, first, spread = np.unique(
                self._layout.sites[rows[:, 0]], return_index=True, return_inverse=True
            )
            own = rows[first]
        near = np.full(len(tile), tile.block is None)  # may stand on a sample
        for structure, axes, level, sills in zip(self._structures, self._unit_axes, self._levels, nested):
            ellipsoid = structure.ellipsoid
            steps = [axis.take(own) - point for axis, point in zip(axes, ellipsoid.to_unit_sphere(points))]
            if tile.block is None:
                distances = length_in_place(steps)
                near &= distances.min(axis=0) <= 2 * self._tolerance / min(ellipsoid.ranges)
                unit = structure.unit_variogram(distances)
            else:
                unit = _mean_over_block(structure, steps, tile.block)
            unit -= level
            total -= sills * unit[spread]
        if near.any():
            there = np.broadcast_to(rows, total.shape[1:])[:, near]
            on_sample = length(self._axes[:, there] - points[near].T[:, None]) <= self._tolerance
            total[..., near] += np.broadcast_to(nugget, total.shape)[..., near] * on_sample
        return total

    def touched(self, tile: Tile) -> np.ndarray | None:
        """The rows that may be correlated with some target; None unless every range is finite."""
        if not all(SHAPES[structure.shape].has_range for structure in self._structures):
            return None
        points = tile.points - self._origin
        spread = np.zeros((1, points.shape[1])) if tile.block is None else tile.block
        low, high = points.min(axis=0) - self._tolerance, points.max(axis=0) + self._tolerance
        near = ((low[:, None] <= self._axes) & (high[:, None] >= self._axes)).all(axis=0)  # for the nugget
        for structure, unit_axes in zip(self._structures, self._unit_axes):
            axes = zip(unit_axes, *map(structure.ellipsoid.to_unit_sphere, (points, spread)))
            gaps = (a - a.clip(p.min() + s.min(), p.max() + s.max()) for a, p, s in axes)
            near |= length(gaps) < 1
        return np.flatnonzero(near)

    def within(self, block: np.ndarray | None) -> np.ndarray:
        """Covariances (quantities, quantities) of a target with itself. A block averages the nugget away."""
        points = np.zeros((1, len(self._origin))) if block is None else block
        spreads = [structure.variogram(points[:, None], points).mean() for structure in self._structures]
        return np.einsum("s,sij->ij", [block is None, *np.subtract(self._levels, spreads)], self._own_sills)

    def _variables(self, rows: np.ndarray) -> np.ndarray | int:
        """The rows' variables. A lone variable is a plain 0, which spares a look-up for every pair."""
        return self._layout.variables[rows] if self._sills.shape[1] > 1 else 0


def _mean_over_block(structure: Structure, steps: list[np.ndarray], block: np.ndarray) -> np.ndarray:
    """The unit variogram between the ends of steps, which are in ranges, and a block at their start."""
    shifts = np.column_stack(structure.ellipsoid.to_unit_sphere(block))
    units = (structure.unit_variogram(length_in_place(map(np.subtract, steps, shift))) for shift in shifts)
    return reduce(iadd, units) / len(shifts)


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
