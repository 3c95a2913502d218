"""Reads the TARGETS layer, and finds which of its points can be estimated."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...algorithms.errors import InputError
from ..inputs.point_rows import PointRows
from ..run import Run
from ..translation import tr
from . import surfaces
from .grid import read_mask
from .samples import NEEDS_3D, Survey, read_measurements, read_rows


def read_target_points(
    run: Run, survey: Survey, fields: Sequence[str]
) -> tuple[PointRows, np.ndarray, np.ndarray]:
    """The layer's rows, their points in the working CRS, and the numbers of the rows to estimate."""
    rows, points = _target_points(run, survey, fields)
    points = survey.frame.transform(points, rows.source.sourceCrs())
    order = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(order) < len(rows):
        message = tr("{count:,} of {total:,} targets have no location, and get no estimate.")
        run.journal.note(message.format(count=len(rows) - len(order), total=len(rows)))
    mask = read_mask(run, survey.frame, survey.frame.crs)
    if mask and len(order):
        inside = mask.contains(points[order])
        order = order[inside]
        if not inside.all():
            message = tr("{count:,} of {total:,} targets lie outside MASK, and get no estimate.")
            run.journal.note(message.format(count=(~inside).sum(), total=len(rows)))
    limits = surfaces.read(run, survey.frame, survey.samples.dimension)
    if limits and len(order):
        places = limits.places(points[order])
        limits.account(surfaces.count(places), tr("targets"))
        order = order[places == surfaces.Place.BETWEEN]
    if not len(order):
        raise InputError(tr("TARGETS has no points to estimate. Check the layer, its selection and MASK."))
    return rows, points, order


def _target_points(run: Run, survey: Survey, fields: Sequence[str]) -> tuple[PointRows, np.ndarray]:
    if survey.samples.dimension == 2:
        run.ignore(["TARGET_Z_FIELD"], NEEDS_3D)
        rows = read_rows(run, "TARGETS", fields)
        return rows, rows.points[:, :2]
    source, z_field = run.source("TARGETS"), run.text("TARGET_Z_FIELD")
    if z_field is None and source is not None and source.fields().lookupField(run.text("Z_FIELD")) >= 0:
        z_field = run.text("Z_FIELD")
    rows = read_rows(run, "TARGETS", [*fields, z_field] if z_field else fields)
    z = read_measurements(run, rows, z_field) if z_field else rows.points[:, 2]
    if len(z) and np.isnan(z).all():
        raise InputError(
            tr("The run is 3D, but the targets have no elevation. Set TARGET_Z_FIELD, or use points with Z.")
        )
    return rows, np.column_stack([rows.points[:, :2], z])
