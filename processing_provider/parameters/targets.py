"""The Target group: where to estimate. That is a grid, a point layer or both, as points or as blocks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingParameterExtent
from scipy.spatial import cKDTree

from ...algorithms.data.declustering import even_shifts
from ...algorithms.data.mask import Mask
from ...algorithms.data.targets import TILE_SIZE, Grid, Tile, Window, block_offsets
from ...algorithms.errors import InputError
from ...algorithms.validation.advice import advise_on_coverage, advise_on_targets
from .. import compat
from ..inputs.frame import Crs, Frame
from ..inputs.point_rows import PointRows
from ..run import Run
from ..translation import tr
from . import kinds, surfaces
from .covariates import Covariates
from .grid import outline, read_grid
from .samples import NEEDS_3D, Survey, read_measurements
from .target_points import read_target_points


@dataclass(frozen=True)
class GridPiece:
    """A window's cells that are to be estimated: their flags in the window, and their centres in the grid's CRS."""

    tile: Tile
    window: Window
    inside: np.ndarray
    centres: np.ndarray


@dataclass(frozen=True)
class GridTargets:
    grid: Grid
    crs: Crs
    frame: Frame
    mask: Mask | None
    block: np.ndarray | None
    covariates: Covariates | None = None
    limits: surfaces.Surfaces | None = None

    def pieces(self) -> Iterator[GridPiece]:
        counts = np.zeros(len(surfaces.Place), dtype=int)
        for window in self.grid.windows():
            centres = self.grid.centres(window)
            inside = np.ones(len(centres), dtype=bool)
            if self.mask:
                inside = np.tile(
                    self.mask.contains(centres[: len(centres) // len(window.levels)]), len(window.levels)
                )
                centres = centres.compress(inside, axis=0)
            points = self.frame.transform(centres, self.crs)
            placed = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
            if self.limits:
                places = self.limits.places(points.compress(placed, axis=0))
                counts += surfaces.count(places)
                placed[placed] = places == surfaces.Place.BETWEEN
            if not placed.all():
                inside[inside] = placed
                centres, points = centres.compress(placed, axis=0), points.compress(placed, axis=0)
            tile = Tile(points, self.block)
            yield GridPiece(
                self.covariates.attach(tile) if self.covariates else tile, window, inside, centres
            )
        if self.limits:
            self.limits.account(counts, tr("cells"))


@dataclass(frozen=True)
class PointTargets:
    """`tiles` hold the layer's rows `order`, in that order; the other rows cannot be estimated."""

    rows: PointRows
    order: np.ndarray
    tiles: list[Tile]


@dataclass(frozen=True)
class Targets:
    grid: GridTargets | None
    points: PointTargets | None

    @property
    def block(self) -> np.ndarray | None:
        """The offsets of a block's points, if there are blocks."""
        return self.grid.block if self.grid else self.points.tiles[0].block if self.points else None

    @property
    def has_blocks(self) -> bool:
        return self.block is not None


def declare() -> list[kinds.Parameter]:
    extent_help = tr("The grid's outer edges. Blank: those of the mask, or else of the samples.")
    block_help = tr(
        "1 estimates the cell's centre. More estimates the mean of the whole cell; 4 is usually enough."
    )
    return [
        kinds.described(QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True), extent_help),
        kinds.length(
            "CELL_SIZE",
            tr("Cell size"),
            tr(
                "In the working CRS's units: usually the layer's, or metres for longitude and latitude. Blank: chosen "
                "from the samples."
            ),
        ),
        kinds.layer(
            "MASK",
            tr("Mask"),
            tr("Only cells with their centre in these polygons are estimated. All samples are still used."),
            compat.POLYGON_LAYER,
        ),
        *kinds.advanced(
            kinds.raster(
                "TEMPLATE", tr("Template raster"), tr("The result gets exactly this raster's cells and CRS.")
            ),
            kinds.number("Z_MIN", tr("Bottom of the grid"), tr("In 3D. Blank: the lowest sample.")),
            kinds.number("Z_MAX", tr("Top of the grid"), tr("In 3D. Blank: the highest sample.")),
            kinds.length(
                "CELL_HEIGHT", tr("Cell height"), tr("In 3D; each level is a band. Blank: about 20 levels.")
            ),
            *surfaces.declare(),
            kinds.integer("BLOCK_POINTS", tr("Block points along X and Y"), block_help, 1, minValue=1),
            kinds.integer("BLOCK_POINTS_Z", tr("Block points along Z"), block_help, 1, minValue=1),
            kinds.layer(
                "TARGETS",
                tr("Target points"),
                tr(
                    "Estimate at these points, into 'Estimates as points'. Blocks take their size from the cell size."
                ),
            ),
            kinds.field(
                "TARGET_Z_FIELD",
                tr("Elevation field of the target points"),
                tr(
                    "In 3D. Blank: the field named like the samples' elevation field, or else the points' own Z."
                ),
                parent="TARGETS",
            ),
        ),
    ]


def read(run: Run, survey: Survey, rasters: Sequence[str], covariates: Covariates | None = None) -> Targets:
    """The targets that the outputs need. `rasters` names the tool's raster outputs."""
    at_points = run.given("TARGETS")
    if at_points and not run.wants("OUTPUT_POINTS"):
        run.journal.warn(tr("TARGETS was ignored: its results go to OUTPUT_POINTS, which was not asked for."))
    needs_points = at_points and run.wants("OUTPUT_POINTS")
    needs_grid = run.wants(*rasters) or (run.wants("OUTPUT_POINTS") and not at_points)
    if needs_grid and covariates and covariates.fields:
        message = tr("The cells of a grid have no value of {fields}, so").format(
            fields=", ".join(covariates.fields)
        )
        if not needs_points:
            remedy = tr(
                "no map can be made. Give rasters instead, or TARGETS with those fields and OUTPUT_POINTS."
            )
            raise InputError(f"{message} {remedy}")
        run.journal.warn(f"{message} {tr('only the target points were estimated, and no raster was made.')}")
        needs_grid = False
    return Targets(
        _grid_targets(run, survey, covariates) if needs_grid else None,
        _point_targets(run, survey, covariates) if needs_points else None,
    )


def _grid_targets(run: Run, survey: Survey, covariates: Covariates | None) -> GridTargets:
    grid, crs, mask = read_grid(run, survey)
    west, south, east, north = grid.bounds
    # A template's cells may be in other units, such as degrees: measure the middle one.
    corner = np.array([(west + east) / 2, (south + north) / 2])
    corners = survey.frame.transform(corner + np.array([[0, 0], [grid.cell_x, 0], [0, grid.cell_y]]), crs)
    sizes = (
        [grid.cell_x, grid.cell_y]
        if crs == survey.frame.crs
        else list(np.hypot(*(corners[1:] - corners[0]).T))
    )
    counts, points = [grid.columns, grid.rows], survey.frame.transform(outline(grid.bounds), crs)
    if grid.levels:
        sizes.append(grid.levels.height)
        counts.append(grid.levels.count)
        points = np.column_stack([points, np.linspace(*grid.levels.centres[[0, -1]], len(points))])
    advise_on_targets(survey.coordinates, points, run.journal)
    if not (mask or run.given("RADIUS")):
        spread = [west, south] + even_shifts(np.arange(1000), 2) * [east - west, north - south]
        advise_on_coverage(survey.coordinates, survey.frame.transform(spread, crs), run.journal)
    run.journal.note(
        tr("The grid has {counts} cells of {sizes}.").format(counts=_times(counts), sizes=_times(sizes))
    )
    limits = surfaces.read(run, survey.frame, survey.samples.dimension)
    return GridTargets(grid, crs, survey.frame, mask, _block(run, sizes), covariates, limits)


def _point_targets(run: Run, survey: Survey, covariates: Covariates | None) -> PointTargets:
    rows, points, order = read_target_points(run, survey, covariates.fields if covariates else [])
    advise_on_targets(survey.coordinates, points[order], run.journal)
    order = order[cKDTree(points[order], balanced_tree=False).indices]  # close targets share their work
    sizes = [run.length("CELL_SIZE"), run.length("CELL_SIZE"), run.length("CELL_HEIGHT")]
    tiles = Tile(points[order], _block(run, sizes[: points.shape[1]])).split(TILE_SIZE)
    if covariates:
        columns = [read_measurements(run, rows, field)[order] for field in covariates.fields]
        for number, tile in enumerate(tiles):
            run.journal.progress(0.0)
            own = [column[number * TILE_SIZE :][:TILE_SIZE] for column in columns]
            tiles[number] = covariates.attach(tile, own)
    return PointTargets(rows, order, tiles)


def _block(run: Run, sizes: list[float | None]) -> np.ndarray | None:
    across = run.integer("BLOCK_POINTS") or 1
    counts = [across, across, run.integer("BLOCK_POINTS_Z") or 1][: len(sizes)]
    if len(sizes) == 2 and (run.integer("BLOCK_POINTS_Z") or 1) > 1:
        run.ignore(["BLOCK_POINTS_Z"], NEEDS_3D)
    if any(count > 1 and size is None for count, size in zip(counts, sizes)):
        raise InputError(tr("Blocks at TARGETS need a size. Set CELL_SIZE, and in 3D CELL_HEIGHT."))
    block = block_offsets([size or 0.0 for size in sizes], counts)
    if block is not None:
        run.journal.note(
            tr("Each estimate is the mean of a block, over {counts} points.").format(counts=_times(counts))
        )
    return block


def _times(numbers: list) -> str:
    return " × ".join(f"{number:g}" for number in numbers)
