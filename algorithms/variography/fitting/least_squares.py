"""Adjusts a model of given shapes to experimental variograms by weighted least squares."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from ...runtime.journal import Journal
from ..ellipsoid import ANGLES
from ..model import Model, Structure
from ..shapes import SHAPES
from .fit_points import RANGES, Points, in_ranges, resolved

# A model's number, as the index of its structure and a name: (0, "azimuth"). The nugget is (None, "nugget").
Parameter = tuple["int | None", str]
NUGGET: Parameter = (None, "nugget")

# The variograms say nothing about ranges beyond this many times their longest distance.
LONGEST_RANGE = 3.0
ELONGATION_PRICE = 5.0


@dataclass(frozen=True)
class Fit:
    """`aic` is Akaike's criterion, n·ln(`squared_error`) + 2·`parameters`. Lower is better."""

    model: Model
    squared_error: float
    parameters: int
    aic: float
    penalty: float


def solve_sills(model: Model, points: Points, locked: Collection[Parameter]) -> tuple[np.ndarray, np.ndarray]:
    """The best nugget and sills, none negative, and the weighted residuals relative to the values' size."""
    columns = [
        s.unit_variogram(in_ranges(points.vectors, s.ellipsoid)).mean(axis=1) for s in model.structures
    ]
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
        trial = moved(numbers)
        # With this factor, the least squares are also the least of the criterion plus the penalty.
        return solve_sills(trial, points, locked)[1] * math.exp(
            _penalty(trial, points) / (2 * len(points.weights))
        )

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
    aic = len(errors) * math.log(error) + 2 * count
    return Fit(Model(float(sills[0]), structures), error, count, aic, _penalty(model, points))


def _penalty(model: Model, points: Points) -> float:
    """The price, on the criterion's scale, of structures far longer than wide within the reach of the lags.

    Where the lags hardly resolve a structure, a needle through a few low points would otherwise fit best.
    """
    ranges = np.array([s.ellipsoid.ranges[:2] for s in model.structures]).reshape(-1, 2)
    return ELONGATION_PRICE * float(np.sum(np.diff(np.log(np.minimum(ranges, points.distance.max()))) ** 2))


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
        low, high = points.shortest(name), LONGEST_RANGE * points.distance.max()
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
