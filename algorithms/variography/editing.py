"""Changes to a model by hand. Each gives a new model, and refuses an invalid one as a typed model would be."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..notation.numbers import rounded
from .ellipsoid import Ellipsoid, principal_axes
from .experimental.directions import Direction
from .fitting.least_squares import Parameter
from .model import Model, Structure

AXES = ("major", "minor", "vertical")
LEAST_SAY = 0.01  # the share of a direction's range that an axis must decide, to be stretched with it


def value_of(model: Model, parameter: Parameter) -> float | None:
    index, name = parameter
    if index is None:
        return model.nugget
    structure = model.structures[index]
    return getattr(structure if hasattr(structure, name) else structure.ellipsoid, name)


def with_value(model: Model, parameter: Parameter, number: float) -> Model:
    index, name = parameter
    if index is None:
        return replace(model, nugget=number)
    old = model.structures[index]
    if name == "sill":
        return _with(model, index, replace(old, sill=number))
    if name == "parameter":
        return _with(model, index, replace(old, parameter=number))
    return _with(model, index, replace(old, ellipsoid=replace(old.ellipsoid, **{name: number})))


def with_shape(model: Model, index: int, shape: str) -> Model:
    return _with(model, index, replace(model.structures[index], shape=shape, parameter=None))


def flattened(model: Model) -> Model:
    """For 2D: the same variogram, without the vertical ranges that an edit of the major one leaves behind."""
    for index, structure in enumerate(model.structures):
        if not (structure.ellipsoid.dip or structure.ellipsoid.rake):
            model = with_value(model, (index, "vertical"), structure.ellipsoid.major)
    return model


def with_another_structure(model: Model, reach: float) -> Model:
    """The total sill is kept: the last structure gives half of its own to one twice as long."""
    if not model.structures:
        half = model.nugget / 2
        return Model(half, (Structure("spherical", half, Ellipsoid.sphere(rounded(reach / 2))),))
    *others, last = model.structures
    major, minor, vertical = (2 * length for length in last.ellipsoid.ranges)
    longer = Structure("spherical", last.sill / 2, Ellipsoid(major, minor, vertical, *last.ellipsoid.angles))
    return replace(model, structures=(*others, replace(last, sill=last.sill / 2), longer))


def without_structure(model: Model, index: int) -> Model:
    """The total sill is kept: it goes to the last structure left, or else to the nugget."""
    rest = [structure for k, structure in enumerate(model.structures) if k != index]
    if not rest:
        return Model(rounded(model.sill))
    rest[-1] = replace(rest[-1], sill=rounded(rest[-1].sill + model.structures[index].sill))
    return replace(model, structures=tuple(rest))


def turned(model: Model, azimuth: float, locked: Collection[Parameter]) -> Model:
    for index in range(len(model.structures)):
        if (index, "azimuth") not in locked:
            model = with_value(model, (index, "azimuth"), azimuth)
    return model


def bearing(model: Model) -> tuple[float, float] | None:
    """The azimuth and dip along which the model is best seen; None if all level directions are alike."""
    candidates = [model.anisotropy, *(structure.ellipsoid for structure in model.structures)]
    return next(((e.azimuth % 360, e.dip) for e in candidates if e.major != e.minor or e.dip), None)


def range_along(ellipsoid: Ellipsoid, vector: np.ndarray) -> float:
    """The distance from the centre to the surface along a unit vector."""
    return float(1 / ellipsoid.distance(vector, np.zeros(3)))


def outline(ellipsoid: Ellipsoid) -> np.ndarray:
    """Points (n, 2) around the ellipsoid's level section."""
    angles = np.linspace(0, 2 * np.pi, 181)
    vectors = np.column_stack([np.sin(angles), np.cos(angles)])
    return vectors / ellipsoid.distance(vectors, np.zeros(2))[:, None]


def stretched(
    model: Model, index: int, direction: Direction, factor: float, locked: Collection[Parameter]
) -> Model:
    """A structure's range in one direction times a factor. Locked axes, and those square to it, stay."""
    old = model.structures[index].ellipsoid
    if direction.is_omnidirectional:
        names: tuple[str, ...] = AXES if direction.vertical_bandwidth == np.inf else AXES[:2]
    else:
        is_round = old.major == old.minor and not (old.dip or old.rake)
        if (
            is_round
            and not direction.dip
            and (index, "azimuth") not in locked
            and not _on_axis(old, direction)
        ):
            old = replace(old, azimuth=direction.azimuth)  # a circle's axes may lie anywhere
        names = _axes_along(old, direction)
    changes = {name: rounded(getattr(old, name) * factor) for name in names if (index, name) not in locked}
    if not changes:
        return model
    return _with(model, index, replace(model.structures[index], ellipsoid=replace(old, **changes)))


def _axes_along(ellipsoid: Ellipsoid, direction: Direction) -> tuple[str, ...]:
    says = (principal_axes(*ellipsoid.angles) @ direction.vector / ellipsoid.ranges) ** 2
    return tuple(name for name, say in zip(AXES, says) if say > LEAST_SAY * says.sum())


def _on_axis(ellipsoid: Ellipsoid, direction: Direction) -> bool:
    return len(_axes_along(ellipsoid, direction)) == 1


def _with(model: Model, index: int, structure: Structure) -> Model:
    return replace(model, structures=(*model.structures[:index], structure, *model.structures[index + 1 :]))
