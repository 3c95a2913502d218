"""Ordinary kriging of one column in 2D, as four plain functions."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..algorithms.engine.search import Search
from ..algorithms.kriging.ordinary import OrdinaryKriging
from ..algorithms.methods.method import Fitted, validate
from ..algorithms.modelling.choice import GivenModel
from ..algorithms.notation.assays import read_assays
from ..algorithms.notation.settings import build
from ..algorithms.results.tables import Wanted
from ..algorithms.runtime.errors import InputError
from ..algorithms.runtime.journal import Journal
from ..algorithms.samples.advice import advise_on_values
from ..algorithms.samples.samples import Samples as CoreSamples, prepare_samples, refuse_constant
from ..algorithms.samples.survey import Source, Survey
from ..algorithms.samples.suspects import name_strays, name_wild_values
from ..algorithms.space.frame import Frame, in_degrees
from ..algorithms.space.grid_layout import lay_out_grid, outline
from ..algorithms.space.projection import look_like_degrees, suitable_projection
from ..algorithms.targets.advice import advise_on_targets
from ..algorithms.targets.targets import GridTargets, Targets
from ..algorithms.validation.cross_validation import holdout_groups
from ..algorithms.validation.scheme import Scheme
from ..algorithms.variography.automatic import automatic_model
from ..algorithms.variography.formats.model_text import format_model
from .crs import ProjCrs
from .grids import make_grid
from .results import Validation
from .tables import READING, FrameRows, Points
from .wording import Log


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
    rules = {
        "BELOW_DETECTION": below_detection,
        "ND_BELOW_DETECTION": bool(nd_below_detection),
        "NEGATIVES": negatives,
    }
    with _log().speaking() as log:
        source = build(Source, {**rules, "MISSING_VALUE": missing_value, "DUPLICATES": duplicates}.get, log)
        rows = FrameRows("INPUT", table, log, Points(table, x, y))
        values, points = read_assays(rows.cells(value), value, source.rules, log), rows.points[:, :2]
        used = np.isfinite(points).all(axis=1) & np.isfinite(values)
        if used.any():
            points[used], crs = _projected(points[used], crs, log)
        samples = prepare_samples(points, {str(value): values}, source.duplicates, log)
        refuse_constant(samples)
    name_strays(np.where(used[:, None], points, np.nan), log)
    name_wild_values({str(value): np.where(used, values, np.nan)}, log)
    advise_on_values(value, samples.values[:, 0], log)
    columns = np.hstack([samples.coordinates, samples.values])
    return Samples(value, pd.DataFrame(columns, table.index[samples.rows], ["x", "y", "value"]), crs)


def fit_model(samples: Samples) -> str:
    """The automatic variogram model, as the text that the toolbox reads too."""
    return format_model(automatic_model(*_arrays(samples), _log()))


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
    bounds = None if extent is None else (extent[0], extent[1], extent[2], extent[3])
    with _log(executor).speaking() as log:
        cells = lay_out_grid(_arrays(samples)[0], bounds, _length(cell_size, "cell_size"), None)
        advise_on_targets(_arrays(samples)[0], outline(cells.bounds), log)
        fitted = _fitted(samples, model, max_neighbours, radius, log)
        targets, wanted = GridTargets(cells, None), Wanted(all=True)
        grid = make_grid(fitted.maps(Targets(targets), wanted, log), targets, wanted, log)
    return Map(grid["estimate"], grid["variance"], grid.x, grid.y, cells.bounds, samples.crs)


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
    with _log(executor).speaking() as log:
        groups = holdout_groups(len(samples.table), folds=folds)
        found = validate(_fitted(samples, model, max_neighbours, radius, log), Scheme(), groups, log)
    return Validation(samples.table[["x", "y"]].assign(**found.table.columns), found.statistics)


def _log(executor: Executor | None = None) -> Log:
    names = *READING, "max_neighbours", "radius", "cell_size", "extent", "folds"
    return Log({name.upper(): name for name in names}, executor)


def _arrays(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    return np.ascontiguousarray(samples.table[["x", "y"]], float), samples.table["value"].to_numpy(float)


def _length(length: float | None, name: str) -> float | None:
    if length is not None and not 0 < length < math.inf:
        raise InputError(f"{name} is {length}. Give a distance above 0, or None.")
    return length


def _projected(points: np.ndarray, crs: str | None, journal: Journal) -> tuple[np.ndarray, str | None]:
    """The points in a CRS in which their distances are true, and that CRS."""
    if crs is None:
        if look_like_degrees(points):
            journal.warn("If x and y are longitude and latitude, distances are wrong: give crs='EPSG:4326'.")
        return points, None
    source = ProjCrs(crs)
    if source.is_geographic and not look_like_degrees(points):
        raise InputError(f"{crs} is in degrees, but x and y are not longitude and latitude. Check all three.")
    if not source.is_geographic and look_like_degrees(points):
        journal.warn(
            f"{crs} is projected, but x and y look like degrees. If they are, give a geographic crs."
        )
    if not (source.is_geographic or source.is_mercator):
        return points, source.text
    working = suitable_projection(*in_degrees(points, source).T)
    journal.note(f"Distances, ranges and cell sizes are in metres, in {working}.")
    return source.transformed(points, ProjCrs(working)), working


def _fitted(
    samples: Samples, model: str, max_neighbours: int | None, radius: float | None, log: Log
) -> Fitted:
    if max_neighbours is not None and max_neighbours < 0:
        raise InputError(f"max_neighbours is {max_neighbours}. Give a count, or 0 for all samples.")
    coordinates, values = _arrays(samples)
    located = CoreSamples(coordinates, values[:, None], (samples.name,), np.arange(len(values)))
    survey = Survey(located, Frame(), Source(FrameRows("INPUT", samples.table[["x", "y"]], log)))
    method = OrdinaryKriging(GivenModel(model), Search(max_neighbours, radius=_length(radius, "radius")))
    return method.fit(survey, log)
