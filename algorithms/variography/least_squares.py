"""Adjusts a model of given shapes to experimental variograms by weighted least squares."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from ..errors import InputError
from ..journal import Journal
from .ellipsoid import Ellipsoid, principal_axes
from .experimental import ExperimentalVariogram
from .model import Model, Structure
from .shapes import SHAPES

# A model's number, as the index of its structure and a name: (0, "azimuth"). The nugget is (None, "nugget").
Parameter = tuple["int | None", str]
NUGGET: Parameter = (None, "nugget")
RANGES, ANGLES = ("major", "vertical", "minor"), ("azimuth", "dip", "rake")

# A direction with this many pairs has as much say as any other.
TRUSTED_PAIRS = 1000
# The variograms say nothing about ranges beyond this many times their longest distance.
LONGEST_RANGE = 3.0
RING = np.array([principal_axes(azimuth)[0] for azimuth in range(0, 180, 15)])


@dataclass(frozen=True)
class Fit:
    """`aic` is Akaike's criterion, n·ln(`squared_error`) + 2·`parameters`. Lower is better."""

    model: Model
    squared_error: float
    parameters: int
    aic: float


@dataclass(frozen=True)
class Points:
    """The lags of all directions together. An omnidirectional lag stands for a ring of horizontal vectors."""

    vectors: np.ndarray  # (lags, 1 or the ring, 3)
    semivariance: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, variograms: Sequence[ExperimentalVariogram]) -> Points:
        filled = [variogram for variogram in variograms if len(variogram.pairs)]
        if not any(variogram.semivariance.any() for variogram in filled):
            raise InputError("The values are constant within the lags, so no model fits. Use longer lags.")
        width = len(RING) if any(v.direction.is_omnidirectional for v in filled) else 1
        units = [RING if v.direction.is_omnidirectional else [v.direction.vector] * width for v in filled]
        weights = np.concatenate([_weights(variogram) for variogram in filled])
        return cls(
            np.concatenate([v.distance[:, None, None] * unit for v, unit in zip(filled, units)]),
            np.concatenate([variogram.semivariance for variogram in filled]),
            weights / weights.sum(),
        )

    @property
    def distance(self) -> np.ndarray:
        return np.linalg.norm(self.vectors[:, 0], axis=1)

    def in_ranges(self, ellipsoid: Ellipsoid) -> np.ndarray:
        scaled = self.vectors @ (principal_axes(*ellipsoid.angles).T / ellipsoid.ranges)
        return np.sqrt((scaled * scaled).sum(axis=-1))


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
        change = (points.in_ranges(up) ** 2 - points.in_ranges(down) ** 2).mean(axis=1)
        return change / points.distance**2

    kept: list[str] = []
    for name in names:
        if np.linalg.matrix_rank(np.array([response(n) for n in [*kept, name]]), tol=1e-7) > len(kept):
            kept.append(name)
    return kept


def solve_sills(model: Model, points: Points, locked: Collection[Parameter]) -> tuple[np.ndarray, np.ndarray]:
    """The best nugget and sills, none negative, and the weighted residuals relative to the values' size."""
    columns = [s.unit_variogram(points.in_ranges(s.ellipsoid)).mean(axis=1) for s in model.structures]
    root = np.sqrt(points.weights)
    design = np.column_stack([np.ones(len(root)), *columns]) * root[:, None]
    target = points.semivariance * root
    size = np.linalg.norm(target)
    sills = np.array([model.nugget, *(s.sill for s in model.structures)], dtype=float)
    free = np.array([NUGGET not in locked, *((k, "sill") not in locked for k in range(len(columns)))])
    if free.any():
        rest = (target - design[:, ~free] @ sills[~free]) / size
        sills[free] = size * optimize.nnls(design[:, free], rest, maxiter=100)[0]
    return sills, (design @ sills - target) / size


def adjust(
    model: Model,
    points: Points,
    journal: Journal,
    locked: Collection[Parameter] = (),
    geometry: Sequence[str] = RANGES + ANGLES,
) -> Fit:
    """Move what is not locked to the nearest least-squares minimum. Sills are solved at each step.

    Only the `geometry` that the directions resolve is fitted. Other ranges keep their proportion to the first
    fitted one, and other angles stay.
    """
    free = [
        (k, name) for k, s in enumerate(model.structures) for name in _free(k, s, points, locked, geometry)
    ]
    sill_count = len({NUGGET, *((k, "sill") for k in range(len(model.structures)))} - set(locked))

    def moved(numbers: np.ndarray) -> Model:
        changes: list[dict[str, float]] = [{} for _ in model.structures]
        for (k, name), number in zip(free, numbers):
            changes[k][name] = math.degrees(number) if name in ANGLES else math.exp(number)
        structures = (_changed(k, s, changes[k], locked) for k, s in enumerate(model.structures))
        return replace(model, structures=tuple(structures))

    def residuals(numbers: np.ndarray) -> np.ndarray:
        journal.progress(0)
        return solve_sills(moved(numbers), points, locked)[1]

    if free:
        start, low, high = np.array([_limits(model.structures[k], name, points) for k, name in free]).T
        model = moved(
            optimize.least_squares(residuals, start, bounds=(low, high), ftol=1e-6, gtol=1e-12, max_nfev=60).x
        )
    sills, errors = solve_sills(model, points, locked)
    structures = tuple(replace(s, sill=float(sill)) for s, sill in zip(model.structures, sills[1:]))
    # Below this floor, differences between fits are rounding.
    error = max(float(errors @ errors), 1e-12) * float(points.weights @ points.semivariance**2)
    count = len(free) + sill_count
    return Fit(Model(float(sills[0]), structures), error, count, len(errors) * math.log(error) + 2 * count)


def _free(
    k: int, structure: Structure, points: Points, locked: Collection[Parameter], geometry: Sequence[str]
) -> list[str]:
    shape = SHAPES[structure.shape]
    held = [name for name in RANGES if (k, name) in locked]
    names = resolved(points, structure.ellipsoid, held + [n for n in geometry if (k, n) not in locked])
    if not shape.has_sill and (k, "sill") not in locked:
        names = names[1:]  # Without a sill, stretching every range does the same as lowering the "sill".
    names += ["parameter"] if shape.parameter else []
    return [name for name in names if (k, name) not in locked]


def _limits(structure: Structure, name: str, points: Points) -> tuple[float, float, float]:
    """A parameter's start and bounds, in radians or logarithms. The bounds always admit the start."""
    if name in ANGLES:
        return math.radians(getattr(structure.ellipsoid, name)), -math.inf, math.inf
    extra = SHAPES[structure.shape].parameter
    if name == "parameter" and extra and structure.parameter:
        start, low, high = structure.parameter, max(extra.lowest, 0.1), min(extra.highest, 5.0)
    else:
        start = getattr(structure.ellipsoid, name)
        low, high = points.distance.min(), LONGEST_RANGE * points.distance.max()
    return math.log(start), math.log(min(low, start)), math.log(max(high, start))


def _changed(
    k: int, structure: Structure, changes: dict[str, float], locked: Collection[Parameter]
) -> Structure:
    old, extra = structure.ellipsoid, SHAPES[structure.shape].parameter
    stretch = next((changes[name] / getattr(old, name) for name in RANGES if name in changes), 1.0)
    follow = SHAPES[structure.shape].has_sill
    geometry = {name: getattr(old, name) * stretch for name in RANGES if follow and (k, name) not in locked}
    geometry.update({name: number for name, number in changes.items() if name != "parameter"})
    if extra and "parameter" in changes:
        structure = replace(structure, parameter=min(max(changes["parameter"], extra.lowest), extra.highest))
    return replace(structure, ellipsoid=replace(old, **geometry))
