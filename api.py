"""Jazida's public Python interface: from a pandas table to a kriged map, without QGIS.

The names in `__all__` stay compatible for ever. Every other Python name in Jazida may change.
"""

from __future__ import annotations

import logging
import math
import sys
import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .algorithms.cluster import Cluster
from .algorithms.data.assays import AssayRules, BelowDetection, Negatives, read_assays
from .algorithms.data.grid_layout import lay_out_grid
from .algorithms.data.projection import look_like_degrees, suitable_projection
from .algorithms.data.samples import Duplicates, prepare_samples, refuse_constant
from .algorithms.data.targets import Tile
from .algorithms.errors import InputError
from .algorithms.journal import Journal
from .algorithms.kriging.ordinary import OrdinaryKriging
from .algorithms.kriging.search import Search
from .algorithms.kriging.stability import stabilized
from .algorithms.parallel import Workers, send_jobs
from .algorithms.validation import advice, cross_validation
from .algorithms.validation.statistics import Comparison
from .algorithms.variography.automatic import automatic_model
from .algorithms.variography.formats.model_text import format_model, parse_model

__all__ = ["InputError", "cross_validate", "fit_model", "krige", "read_samples"]


@dataclass(frozen=True, eq=False)
class Samples:
    """`table` has `x`, `y` and `value` for each location, under the index of its first row in the input."""

    name: str
    table: pd.DataFrame = field(repr=False)
    crs: str | None


@dataclass(frozen=True, eq=False)
class Map:
    """Arrays (rows, columns), north up, with NaN for no estimate. `x` and `y` are the cells' centres."""

    estimate: np.ndarray
    variance: np.ndarray
    x: np.ndarray
    y: np.ndarray
    extent: tuple[float, float, float, float]
    crs: str | None


@dataclass(frozen=True, eq=False)
class Validation:
    table: pd.DataFrame
    statistics: dict[str, float]


def read_samples(
    table: pd.DataFrame,
    *,
    x: str,
    y: str,
    value: str,
    crs: str | None = None,
    below_detection: str = "half_limit",
    nd_below_detection: bool = False,
    negatives: str = "keep",
    missing_value: float | None = None,
    duplicates: str = "mean",
) -> Samples:
    """Read three columns of numbers or laboratory text. Longitude and latitude are projected to metres."""
    journal = _Log()
    rules = AssayRules(
        _option(BelowDetection.__members__, below_detection, "below_detection"),
        _option(Negatives.__members__, negatives, "negatives"),
        missing_value,
        nd_below_detection,
    )
    values = _column(table, value, rules, journal)
    points = np.column_stack([_column(table, name, AssayRules(is_assay=False), journal) for name in (x, y)])
    used = np.isfinite(points).all(axis=1) & np.isfinite(values)
    if used.any():
        points[used], crs = _projected(points[used], crs, journal)
    merging = _option(Duplicates.__members__, duplicates, "duplicates")
    samples = prepare_samples(points, {str(value): values}, merging, journal)
    refuse_constant(samples)
    advice.advise_on_locations(samples.coordinates, journal)
    advice.advise_on_values(value, samples.values[:, 0], journal)
    columns = np.hstack([samples.coordinates, samples.values])
    return Samples(value, pd.DataFrame(columns, table.index[samples.rows], ["x", "y", "value"]), crs)


def fit_model(samples: Samples) -> str:
    """The automatic variogram model, as the text that the toolbox reads too."""
    return format_model(automatic_model(*_arrays(samples), _Log()))


def krige(
    samples: Samples,
    *,
    model: str,
    cell_size: float | None = None,
    extent: tuple[float, float, float, float] | None = None,
    max_neighbours: int | None = None,
    radius: float | None = None,
    executor: Executor | None = None,
) -> Map:
    """Ordinary kriging on a grid. `extent` is west, south, east and north, in `samples.crs`."""
    journal, coordinates = _Log(executor), _arrays(samples)[0]
    bounds = None if extent is None else (extent[0], extent[1], extent[2], extent[3])
    grid = lay_out_grid(coordinates, bounds, _length(cell_size, "cell_size"), None)
    x = grid.west + (np.arange(grid.columns) + 0.5) * grid.cell_x
    y = grid.north - (np.arange(grid.rows) + 0.5) * grid.cell_y
    probes = np.stack(np.meshgrid(x[:: 1 + len(x) // 50], y[:: 1 + len(y) // 50]), -1).reshape(-1, 2)
    advice.advise_on_targets(coordinates, probes, journal)
    estimator = _estimator(samples, model, max_neighbours, radius, journal)
    maps = {name: np.empty(grid.shape) for name in ("estimate", "variance")}
    for window, results in send_jobs(
        estimator, grid.windows(), grid.window_count, journal, lambda window: Tile(grid.centres(window))
    ):
        for name, cells in maps.items():
            cells[window.slices] = results[name].reshape(window.shape)
    return Map(maps["estimate"][0], maps["variance"][0], x, y, grid.bounds, samples.crs)


def cross_validate(
    samples: Samples,
    *,
    model: str,
    folds: int | None = None,
    max_neighbours: int | None = None,
    radius: float | None = None,
    executor: Executor | None = None,
) -> Validation:
    """Estimate each sample from the others, or from those outside its fold."""
    journal, (coordinates, values) = _Log(executor), _arrays(samples)
    groups = cross_validation.holdout_groups(len(values), folds=folds)
    estimator = _estimator(samples, model, max_neighbours, radius, journal)
    results = cross_validation.cross_validate(estimator, Tile(coordinates), groups, journal)
    comparison = Comparison(values, results["estimate"], results["variance"])
    statistics = comparison.statistics()
    advice.advise_on_validation(samples.name, statistics, len(values), journal)
    names = "observed", "estimate", "variance", "error", "z_score"
    table = samples.table[["x", "y"]].assign(**{name: getattr(comparison, name) for name in names})
    return Validation(table, statistics)


class _Log(Journal):
    """Notes go to the logger `jazida`, and warnings are Python's."""

    def __init__(self, executor: Any = None) -> None:
        super().__init__()
        if hasattr(executor, "get_executor"):  # a Dask client
            self.workers = Cluster(lambda: executor, "To work on this computer alone, give no executor.")
        elif executor is not None:
            self.workers = Workers(executor)

    def _show_message(self, text: str, warning: bool) -> None:
        if warning:
            warnings.warn(text, stacklevel=1)
        else:
            logging.getLogger("jazida").info(text)


def _arrays(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    return np.ascontiguousarray(samples.table[["x", "y"]], float), samples.table["value"].to_numpy(float)


def _estimator(
    samples: Samples, text: str, max_neighbours: int | None, radius: float | None, journal: Journal
) -> OrdinaryKriging:
    coordinates, values = _arrays(samples)
    if max_neighbours is not None and max_neighbours < 0:
        raise InputError(f"max_neighbours is {max_neighbours}. Give a count, or 0 for all samples.")
    search = Search(max_neighbours, radius=_length(radius, "radius"))
    search.check(len(values))
    journal.note(search.describe(len(values)))
    model = stabilized(parse_model(text), coordinates, values, journal)
    advice.advise_on_model(samples.name, coordinates, model, journal)
    return OrdinaryKriging(coordinates, values, model, search)


def _length(length: float | None, name: str) -> float | None:
    if length is not None and not 0 < length < math.inf:
        raise InputError(f"{name} is {length}. Give a distance above 0, or None.")
    return length


def _option(options: Mapping[str, Any], word: str, name: str) -> Any:
    if str(word).upper() not in options:
        raise InputError(f"{name} is {word!r}. It must be one of: {', '.join(options).lower()}.")
    return options[word.upper()]


def _column(table: pd.DataFrame, name: str, rules: AssayRules, journal: Journal) -> np.ndarray:
    if list(table.columns).count(name) != 1:
        raise InputError(
            f"The table needs one column {name!r}. It has: {', '.join(map(str, table.columns))}."
        )
    cells = [None if blank else cell for cell, blank in zip(table[name].tolist(), table[name].isna())]
    return read_assays(cells, name, rules, journal)


def _projected(points: np.ndarray, crs: str | None, journal: Journal) -> tuple[np.ndarray, str | None]:
    """The points in a CRS in which their distances are true, and that CRS."""
    if crs is None:
        if look_like_degrees(points):
            journal.warn("If x and y are longitude and latitude, distances are wrong: give crs='EPSG:4326'.")
        return points, None
    if "qgis.core" in sys.modules:
        raise InputError(
            "crs needs pyproj, which can crash QGIS. Within QGIS, use the Processing algorithms."
        )
    import pyproj

    try:
        source = pyproj.CRS(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"crs is {crs!r}, which is not known. Write it as 'EPSG:4326'.") from error
    if source.is_geographic and not look_like_degrees(points):
        raise InputError(f"{crs} is in degrees, but x and y are not longitude and latitude. Check all three.")
    if not source.is_geographic and look_like_degrees(points):
        journal.warn(
            f"{crs} is projected, but x and y look like degrees. If they are, give a geographic crs."
        )
    method = source.coordinate_operation.method_name if source.coordinate_operation else ""
    if not (source.is_geographic or method.startswith("Mercator") or "Pseudo Mercator" in method):
        return points, source.to_string()
    degrees = pyproj.Transformer.from_crs(source, "EPSG:4326", always_xy=True).transform(*points.T)
    working = suitable_projection(*degrees)
    journal.note(f"Distances, ranges and cell sizes are in metres, in {working}.")
    metres = pyproj.Transformer.from_crs(source, working, always_xy=True).transform(*points.T)
    return np.column_stack(metres), working
