"""Runs an estimator over the targets, and streams its arrays into rasters and points."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...algorithms.data.targets import Estimator, Tile, unless_empty
from ...algorithms.errors import InputError
from ...algorithms.parallel import send_jobs
from .. import compat
from ..parameters import kinds
from ..parameters.targets import GridTargets, PointTargets, Targets
from ..run import Run
from ..translation import tr
from .layers import LayerWriter, point_features, write_rows
from .rasters import Preview, RasterWriter
from .styles import Ramp

Results = dict[str, np.ndarray]

MOST_MAPS = 50  # of one output, in a report
IN_GAP = "in_gap"  # checks find this flag among the results: a covariate is missing at the target


@dataclass(frozen=True)
class Product:
    """One of an estimator's arrays, and how it is written: as bands of a raster output, and as point fields."""

    key: str
    output: str
    title: str
    fields: Sequence[str]
    ramp: Ramp = Ramp.VALUE
    bands: Sequence[str] = ()  # by default one, named like the title
    metadata: Mapping[str, str] | None = None
    shown: Sequence[int] = (0,)  # the bands that a report draws; the layer opens on the first


@dataclass(frozen=True)
class Check:
    """Targets that deserve a warning. The message takes their {count} and the {total}."""

    finds: Callable[[Results], np.ndarray]
    message: str
    explains_blanks: bool = False  # its targets have no value, but not for want of neighbours


def declare_points() -> kinds.Parameter:
    help = tr(
        "The target points with the results added; without target points, the cell centres (a block model)."
    )
    return kinds.layer_output("OUTPUT_POINTS", tr("Estimates as points"), help)


def write_estimates(
    run: Run,
    targets: Targets,
    estimator: Estimator,
    products: Sequence[Product],
    checks: Sequence[Check] = (),
) -> list[Preview]:
    """Write the products that were asked for. The first is the main one: it tells where there is no estimate."""

    def is_explained(results: Results) -> np.ndarray:
        return np.any([results[IN_GAP], *(c.finds(results) for c in checks if c.explains_blanks)], axis=0)

    unestimated = Check(
        lambda results: _is_blank(results[products[0].key]) & ~is_explained(results),
        tr(
            "{count:,} of {total:,} cells or points have too few neighbours, and no value (NoData). To fill them, "
            "widen RADIUS or lower MIN_NEIGHBOURS or MIN_SECTORS."
        ),
    )
    in_gaps = Check(
        lambda results: _is_blank(results[products[0].key]) & results[IN_GAP],
        tr(
            "{count:,} of {total:,} cells or points have no value (NoData), because an auxiliary raster or field "
            "has none there. To estimate them, fill its gaps first."
        ),
    )
    tally = _Tally([unestimated, in_gaps, *checks])
    previews = []
    if targets.grid:
        previews = _write_grid(
            run, targets.grid, estimator, products, tally, as_points=targets.points is None
        )
    if targets.points:
        _write_points(run, targets.points, estimator, products, tally)
    for check, count in tally.counts.items():
        if count:
            run.journal.warn(check.message.format(count=count, total=tally.total))
    return previews


def drawn_bands(run: Run, title: str, count: int, shown: Sequence[int]) -> Sequence[int]:
    """Those to keep a preview of. A report says when it leaves any out."""
    if not run.wants("REPORT"):
        return shown[:1]
    if len(shown[:MOST_MAPS]) < count:
        message = tr("{title} has {count:,} maps, and the report does not draw them all.")
        run.journal.note(message.format(title=title, count=count))
    return shown[:MOST_MAPS]


def refuse_no_cells(targets: GridTargets) -> None:
    raise InputError(
        tr("No cell's centre lies within MASK. Check the mask, the extent and the cell size.")
        if targets.mask
        else tr("No cell can be transformed to the samples' CRS. Check the CRS of TEMPLATE.")
    )


class _Tally:
    def __init__(self, checks: Sequence[Check]) -> None:
        self.counts = Counter(dict.fromkeys(checks, 0))
        self.total = 0

    def add(self, tile: Tile, results: Results) -> None:
        self.total += len(tile)
        gaps = (
            np.zeros(len(tile), dtype=bool)
            if tile.covariates is None
            else np.isnan(tile.covariates).any(axis=1)
        )
        results = {**results, IN_GAP: gaps}
        self.counts.update({check: int(check.finds(results).sum()) for check in self.counts})


def _write_grid(
    run: Run,
    targets: GridTargets,
    estimator: Estimator,
    products: Sequence[Product],
    tally: _Tally,
    as_points: bool,
) -> list[Preview]:
    grid = targets.grid
    with ExitStack() as stack:
        rasters = {
            product.key: stack.enter_context(
                RasterWriter(
                    run,
                    product.output,
                    product.title,
                    grid,
                    targets.crs,
                    product.bands or [product.title],
                    product.ramp,
                    product.metadata,
                    drawn_bands(run, product.title, len(product.bands), product.shown),
                )
            )
            for product in products
            if run.wants(product.output)
        }
        block_model = None
        if as_points and run.wants("OUTPUT_POINTS"):
            example = {field: np.empty(0) for product in products for field in product.fields}
            wkb_type = compat.POINT_Z if grid.levels else compat.POINT
            block_model = stack.enter_context(
                LayerWriter(
                    run,
                    "OUTPUT_POINTS",
                    products[0].title,
                    example,
                    wkb_type,
                    targets.crs,
                    None,
                    _colouring(products),
                )
            )
        work, pieces = partial(unless_empty, estimator), targets.pieces()
        for piece, results in send_jobs(work, pieces, grid.window_count, run.journal, lambda job: job.tile):
            if not results:
                continue
            tally.add(piece.tile, results)
            for key, raster in rasters.items():
                raster.write(piece.window, _spread(results[key], piece.inside))
            if block_model:
                block_model.write(point_features(piece.centres), _columns(results, products))
        if not tally.total:
            refuse_no_cells(targets)
    return [preview for raster in rasters.values() for preview in raster.previews]


def _write_points(
    run: Run, targets: PointTargets, estimator: Estimator, products: Sequence[Product], tally: _Tally
) -> None:
    parts = []
    for tile, results in send_jobs(estimator, targets.tiles, len(targets.tiles), run.journal):
        tally.add(tile, results)
        parts.append(_columns(results, products))
    columns = {field: np.full(len(targets.rows), np.nan) for field in parts[0]}
    for field, column in columns.items():
        column[targets.order] = np.concatenate([part[field] for part in parts])
    write_rows(run, "OUTPUT_POINTS", products[0].title, targets.rows, columns, colouring=_colouring(products))


def _is_blank(values: np.ndarray) -> np.ndarray:
    return np.isnan(_as_columns(values)).all(axis=1)


def _spread(values: np.ndarray, inside: np.ndarray) -> np.ndarray:
    if inside.all():
        return _as_columns(values)
    spread = np.full((len(inside), _as_columns(values).shape[1]), np.nan)
    spread[inside] = _as_columns(values)
    return spread


def _columns(results: Results, products: Sequence[Product]) -> Results:
    return {
        field: column
        for product in products
        for field, column in zip(product.fields, _as_columns(results[product.key]).T)
    }


def _as_columns(values: np.ndarray) -> np.ndarray:
    return values.reshape(len(values), -1)


def _colouring(products: Sequence[Product]) -> tuple[str, Ramp]:
    return products[0].fields[0], products[0].ramp
