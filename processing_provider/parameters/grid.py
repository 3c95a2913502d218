"""Reads the parameters that shape a grid: an extent and a cell size or a template, levels, and a mask."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from qgis.core import (
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsRectangle,
    QgsWkbTypes,
)

from ...algorithms.data.grid_layout import Bounds, check_size, lay_out_grid, lay_out_levels, sample_bounds
from ...algorithms.data.mask import Mask
from ...algorithms.data.projection import look_like_degrees
from ...algorithms.data.targets import Grid, Levels
from ...algorithms.errors import InputError
from ..compat import MULTI_POLYGON, SKIP_VALIDITY_CHECKS
from ..inputs.frame import Crs, Frame, is_known
from ..inputs.raster_source import grid_of
from ..run import Run
from ..translation import tr
from .samples import Survey

_BARE_EXTENT = re.compile(r"[-+.,\deE\s]+")


def read_grid(run: Run, survey: Survey) -> tuple[Grid, Crs, Mask | None]:
    """The grid, and its CRS and mask: a template keeps its own CRS, and any other grid has the working one."""
    template = run.raster("TEMPLATE")
    crs = template.crs() if template is not None and is_known(template.crs()) else survey.frame.crs
    if template is not None and not is_known(template.crs()):
        crs = survey.frame.layer_crs
    mask = read_mask(run, survey.frame, crs)
    if template is not None:
        if run.given("EXTENT") or run.length("CELL_SIZE"):
            run.journal.warn(tr("EXTENT and CELL_SIZE were ignored, because TEMPLATE sets the grid."))
        grid = grid_of(template)
        grid = replace(grid, levels=_levels(run, survey, grid.levels))
        check_size(grid)
        return grid, crs, mask
    bounds = _extent(run, survey.frame) or (mask.bounds if mask else None)
    return lay_out_grid(survey.coordinates, bounds, run.length("CELL_SIZE"), _levels(run, survey)), crs, mask


def read_mask(run: Run, frame: Frame, crs: Crs) -> Mask | None:
    source = run.source("MASK")
    if source is None:
        return None
    transformer = frame.transformer(source.sourceCrs(), crs)
    polygons = []
    for feature in source.getFeatures(QgsFeatureRequest().setNoAttributes(), SKIP_VALIDITY_CHECKS):
        run.journal.progress(0.0)
        geometry = feature.geometry()
        if geometry.isEmpty():
            continue
        geometry.convertToStraightSegment()
        if transformer:
            # Straight edges bend in another CRS, so they need more vertices.
            geometry = geometry.densifyByDistance(geometry.length() / 400)
            try:
                geometry.transform(transformer)
            except QgsCsException as error:
                raise InputError(
                    tr("MASK cannot be transformed to the samples' CRS. Check its own CRS.")
                ) from error
        # Each part is mended alone: mending them together would turn their overlaps into holes.
        mended = (part.makeValid() for part in geometry.asGeometryCollection())
        parts = [part for each in mended for part in each.asGeometryCollection()]
        polygons += [part for part in parts if part.type() == QgsWkbTypes.geometryType(MULTI_POLYGON)]
    if not polygons:
        raise InputError(tr("MASK holds no polygons. Check the layer and its selection, or leave it blank."))
    union = QgsGeometry.unaryUnion(polygons)
    union.get().dropZValue()
    union.get().dropMValue()
    return Mask(bytes(union.asWkb()))


def outline(bounds: Bounds) -> np.ndarray:
    """Points on and within a rectangle, enough to follow its shape into another CRS."""
    west, south, east, north = bounds
    return np.stack(np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21)), -1).reshape(
        -1, 2
    )


def is_bare(extent: object) -> bool:
    """Processing would give four bare numbers the project's CRS, which a script knows nothing of."""
    return type(extent) is QgsRectangle or bool(isinstance(extent, str) and _BARE_EXTENT.fullmatch(extent))


def _levels(run: Run, survey: Survey, of_template: Levels | None = None) -> Levels | None:
    settings = run.number("Z_MIN"), run.number("Z_MAX"), run.length("CELL_HEIGHT")
    is_set = any(setting is not None for setting in settings)
    if survey.samples.dimension == 3:
        return (
            of_template if of_template and not is_set else lay_out_levels(survey.coordinates[:, 2], *settings)
        )
    if is_set:
        run.journal.warn(tr("Z_MIN, Z_MAX and CELL_HEIGHT were ignored: set Z_FIELD to work in 3D."))
    return None


def _extent(run: Run, frame: Frame) -> Bounds | None:
    if not run.given("EXTENT"):
        return None
    box = run.algorithm.parameterAsExtent(run.parameters, "EXTENT", run.context)
    points = outline((box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()))
    crs = run.algorithm.parameterAsExtentCrs(run.parameters, "EXTENT", run.context)
    if is_bare(run.parameters["EXTENT"]):
        crs = (
            frame.crs if frame.layer_crs.isGeographic() and not look_like_degrees(points) else frame.layer_crs
        )
    if crs.isGeographic() and box.width() > 180 and frame.crs.isValid():
        raise InputError(
            tr(
                "EXTENT spans more than half the globe. Across the antimeridian, write it as 179 to 181; or "
                "leave it blank."
            )
        )
    points = frame.transform(points, crs)
    if np.isnan(points).any():
        raise InputError(
            tr("EXTENT cannot be transformed to the samples' CRS. Check its numbers and its CRS.")
        )
    return sample_bounds(points)
