"""Fits a nugget and nested structures to experimental variograms, choosing by Akaike's criterion."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from ...notation.numbers import rounded
from ...runtime.errors import InputError
from ...runtime.journal import Journal
from ..ellipsoid import ANGLES, Ellipsoid, angles_of, principal_axes
from ..experimental.variograms import ExperimentalVariogram
from ..formats.model_text import suggestion
from ..model import Model, Structure
from .fit_points import RANGES, Points, resolved
from .least_squares import NUGGET, Fit, Parameter, adjust
from .structure_search import MAX_STRUCTURES, StructureSearch, merit

# The Gaussian shape often fits best and then kriges badly, so it has to be asked for.
USUAL_SHAPES = ("spherical", "exponential")
# The words are those of the model file.
_NAMES = {
    "sill": "sill",
    "range": "major",
    "minor_range": "minor",
    "vertical_range": "vertical",
    "azimuth": "azimuth",
    "dip": "dip",
    "rake": "rake",
    "smoothness": "parameter",
    "exponent": "parameter",
}


def fit_model(
    variograms: Sequence[ExperimentalVariogram],
    journal: Journal,
    shapes: Sequence[str] = USUAL_SHAPES,
    structures: int | None = None,
    nugget: float | None = None,
) -> Fit:
    """The best model made of these shapes. The number of structures and the nugget are fitted unless given.

    Each structure gets as much anisotropy as the directions resolve, if that beats none. The ellipsoids turn
    in the plane of the first direction, or freely if six or more directions span all three dimensions.
    """
    if structures is not None and not 1 <= structures <= MAX_STRUCTURES:
        raise InputError(f"The number of structures must be between 1 and {MAX_STRUCTURES}.")
    first = variograms[0].direction
    # The search runs on axes where the first direction is north.
    turn = principal_axes(first.azimuth, first.dip if abs(first.dip) < 90 else 0.0).T @ principal_axes(0.0)
    points = Points.of(variograms)
    points = replace(points, vectors=points.vectors @ turn, axes=points.axes @ turn)
    _require_lags(points, 1 + 2 * (structures or 1))

    # From plain to elaborate: a sphere, then one flattened as strata are, then any ellipsoid.
    possible = resolved(points, Ellipsoid.sphere(1.0), RANGES + ANGLES)
    layered = [name for name in possible if name in ("major", "vertical")]
    geometries = sorted({tuple(possible[:1]), tuple(layered or possible), tuple(possible)}, key=len)
    fits = []
    for k, geometry in enumerate(geometries):
        with journal.stage(k / len(geometries), (k + 1) / len(geometries)):
            fits += StructureSearch(points, shapes, geometry, nugget, journal).fits(structures)
    best = min(fits, key=merit)

    kept = [
        _turned(s, turn, "vertical" in possible)
        for s in best.model.structures
        if s.sill > 1e-9 * best.model.sill
    ]
    if structures and len(kept) < structures:
        journal.note(f"Only {len(kept)} of {structures} structures improved the fit; the rest were left out.")
    model = _rounded(Model(best.model.nugget, tuple(sorted(kept, key=lambda s: s.ellipsoid.major))))
    model = model if nugget is None else replace(model, nugget=nugget)
    return replace(best, model=model)


def refit(
    model: Model,
    variograms: Sequence[ExperimentalVariogram],
    journal: Journal,
    locked: Collection[Parameter] = (),
) -> Fit:
    """Improve a model without changing its shapes, their order, or the locked parameters.

    A parameter is NUGGET, or a structure's index with "sill", "major", "minor", "vertical", "azimuth", "dip",
    "rake" or "parameter". With all of them locked, this scores the model as it is.
    """
    points = Points.of(variograms)
    # A start far from the answer, or a sphere, gives the optimizer no slope to follow.
    starts = [model, *(_restarted(model, locked, points, azimuth) for azimuth in (0.0, 60.0, 120.0))]
    fits = [adjust(start, points, journal, locked) for start in dict.fromkeys(starts)]
    _require_lags(points, fits[0].parameters)
    # A tie goes to the fit that started from the given model.
    best = min(fits, key=lambda fit: merit(fit) + (0 if fit is fits[0] else 0.1))
    return replace(best, model=_rounded(best.model, model))


def _restarted(model: Model, locked: Collection[Parameter], points: Points, turn: float) -> Model:
    """The model with its free ranges spread over the lags, and its free azimuths turned."""
    structures = []
    for k, structure in enumerate(model.structures):
        old = structure.ellipsoid
        stretch = points.distance.max() * (k + 1) / (len(model.structures) + 1) / old.major
        changes = {name: getattr(old, name) * stretch for name in RANGES}
        if "azimuth" in resolved(points, old, RANGES + ANGLES):
            changes["azimuth"] = old.azimuth + turn
        free = {name: number for name, number in changes.items() if (k, name) not in locked}
        if any((k, name) in locked for name in RANGES):
            free = {name: number for name, number in free.items() if name in ANGLES}
        structures.append(replace(structure, ellipsoid=replace(old, **free)))
    return replace(model, structures=tuple(structures))


def _rounded(model: Model, given: Model | None = None) -> Model:
    """Four figures, for people to read. Numbers that the given model has in the same place are left alone."""

    def tidy(new: Any, old: Any, names: Sequence[str]) -> Any:
        changed = [n for n in names if getattr(new, n) not in (None, getattr(old, n, None))]
        return replace(new, **{name: rounded(getattr(new, name)) for name in changed})

    structures = []
    for new, old in zip_longest(model.structures, given.structures if given else ()):
        ellipsoid = tidy(new.ellipsoid, old and old.ellipsoid, RANGES + ANGLES)
        structures.append(tidy(replace(new, ellipsoid=ellipsoid), old, ["sill", "parameter"]))
    return tidy(replace(model, structures=tuple(structures)), given, ["nugget"])


def _require_lags(points: Points, parameters: int) -> None:
    if len(points.weights) < parameters:
        raise InputError(
            f"Only {len(points.weights)} lags hold pairs of samples, too few to fit {parameters} parameters. "
            "Use more lags, another lag or fewer structures."
        )


def _turned(structure: Structure, turn: np.ndarray, has_vertical: bool) -> Structure:
    """The structure on the map's axes, with the longer range first and an azimuth below 180°."""
    old = structure.ellipsoid
    axes = principal_axes(*old.angles) @ turn.T
    major, minor = sorted((old.major, old.minor), reverse=True)
    vertical = old.vertical if has_vertical else major
    if major == minor == vertical:
        return replace(structure, ellipsoid=Ellipsoid.sphere(major))
    along, across = axes[:2] if old.major >= old.minor else axes[1::-1]
    along = along if math.atan2(along[0], along[1]) % math.tau < math.pi else -along
    return replace(structure, ellipsoid=Ellipsoid(major, minor, vertical, *angles_of(along, across)))


def advise_on_ranges(model: Model, variograms: Sequence[ExperimentalVariogram], journal: Journal) -> None:
    """Warn of ranges that the lags do not pin down."""
    points = Points.of(variograms)
    shortest, longest = points.shortest("minor"), points.distance.max()
    if any(s.ellipsoid.minor < min(1.05 * shortest, s.ellipsoid.major / 2) for s in model.structures):
        journal.warn(
            f"A structure's minor range is no longer than the first lag ({shortest:.4g}), so its anisotropy "
            "rests on very few points. Check it on the variogram map, or try other lags."
        )
    beyond = [s for s in model.structures if 2 * longest < min(s.ellipsoid.ranges)]
    if model.has_sill and sum(s.sill for s in beyond) > 0.1 * model.sill:
        journal.warn(
            f"The variogram is still rising at the last lag ({longest:.4g}), so its sill and longest "
            "range are guesses. Use more lags, or look for a trend."
        )


def parse_held(text: str, model: Model) -> set[Parameter]:
    """From text like `nugget range1 azimuth`. A number picks one structure, counted from 1; without it, all."""
    held: set[Parameter] = set()
    count = len(model.structures)
    for word, number in re.findall(r"([^\s,;0-9]+|[0-9]+)\s*([0-9]{0,9})", text.lower()):
        if word not in ("nugget", "all", *_NAMES):
            raise InputError(
                f"HOLD has no parameter '{word}'. {suggestion(word, ['nugget', *_NAMES, 'all'])}"
            )
        if number and (word == "nugget" or not 1 <= int(number) <= count):
            raise InputError(
                f"HOLD names '{word}{number}', which the starting model lacks. It has {count} structures, "
                "counted from 1, and the nugget takes no number."
            )
        if word in ("nugget", "all") and not number:
            held.add(NUGGET)
        structures = [int(number) - 1] if number else range(count)
        held |= {(k, name) for k in structures for key, name in _NAMES.items() if word in (key, "all")}
    return held
