"""Hands Python's values to the core, as the core's own kinds of value."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..algorithms.notation.settings import build
from ..algorithms.runtime.errors import InputError
from ..algorithms.samples.survey import Source
from ..algorithms.targets.where import Extent, Template
from .crs import Shapes, crs_of
from .grids import Grid, first_raster
from .results import Result
from .tables import READING, FrameRows, Points
from .wording import Log

_PLAIN_TABLES = "COLLARS", "SURVEYS", "INTERVALS"  # whose columns are found by the core


def giving(values: Mapping[str, Any], log: Log) -> Callable[[str], Any]:
    """What `build` asks for, from values by their ids."""
    return lambda id: _for_core(values.get(id), id, log)


def source_of(table: Any, fields: str | Sequence[str] | None, log: Log, **more: Any) -> Source:
    """`fields` is one column of values, or a list of them. `more` are further values by id."""
    points = None if table is None else Points(table)
    values = {READING[name]: value for name, value in points.rules.items()} if points else {}
    values.update(
        {"FIELD" if isinstance(fields, str) else "FIELDS": fields}, INPUT=points, Z_FIELD=points and points.z
    )
    return build(Source, giving({**values, **more}, log), log)


def _for_core(value: Any, id: str, log: Log) -> Any:
    if isinstance(value, Result):
        value = value.grid or value.points or value.to_pandas()
    if value is None:
        return None
    if isinstance(value, Grid):
        raster = first_raster(value)
        return Template(raster.grid, raster.crs) if id == "TEMPLATE" else raster
    if isinstance(value, (Points, pd.DataFrame)):
        points = None if id in _PLAIN_TABLES and not isinstance(value, Points) else Points(value)
        return FrameRows(id, points.table if points else value, log, points)
    if isinstance(value, (list, tuple)) and any(isinstance(each, (Grid, Result)) for each in value):
        return [_for_core(each, id, log) for each in value]
    if id == "TEMPLATE" or id.endswith(("_RASTER", "_RASTERS", "_SURFACE")):
        raise InputError(
            f"{id} takes a Grid, and was given {type(value).__name__}. Make one with Grid(arrays, x, y)."
        )
    return {"MASK": Shapes, "EXTENT": _extent, "CRS": crs_of, "WORKING_CRS": crs_of}.get(
        id, lambda same: same
    )(value)


def _extent(edges: Any) -> Extent:
    if np.shape(edges) != (4,) or not (edges[0] < edges[2] and edges[1] < edges[3]):
        raise InputError(f"EXTENT is {edges!r}. Give west, south, east and north, in that order.")
    west, south, east, north = map(float, edges)
    return Extent((west, south, east, north))
