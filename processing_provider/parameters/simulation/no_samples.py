"""What stands in for the samples in a run that has none: points that mark out the ground to be covered."""

from __future__ import annotations

import numpy as np

from ....algorithms.data.samples import Samples
from ....algorithms.errors import InputError
from ...inputs.frame import Crs, choose_frame
from ...run import Run
from ...translation import tr
from ..grid import is_bare, outline
from ..samples import Survey, read_measurements, read_rows


def stand_in(run: Run, name: str) -> Survey:
    """A survey with no rows and values of 0. It gives the run its CRS, its dimension and a default grid."""
    points, crs = _ground(run)
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        raise InputError(tr("EXTENT, TEMPLATE, MASK and TARGETS mark out no ground. Check the one you gave."))
    frame = choose_frame(
        points[:, :2], crs, run.crs("WORKING_CRS"), run.context.transformContext(), run.journal
    )
    points = frame.transform(points, frame.layer_crs)
    bottom, top = run.number("Z_MIN"), run.number("Z_MAX")
    if points.shape[1] == 2 and (bottom is not None or top is not None or run.length("CELL_HEIGHT")):
        if bottom is None or top is None:
            raise InputError(tr("Without INPUT, a 3D grid needs both Z_MIN and Z_MAX."))
        points = np.column_stack([points, np.linspace(bottom, top, len(points))])
    samples = Samples(points, np.zeros((len(points), 1)), (name,), np.empty(0, dtype=int))
    return Survey(samples, frame, None)  # type: ignore[arg-type]


def _ground(run: Run) -> tuple[np.ndarray, Crs]:
    template, mask = run.raster("TEMPLATE"), run.source("MASK")
    if run.given("TARGETS") and run.wants("OUTPUT_POINTS"):
        z_field = run.text("TARGET_Z_FIELD")
        rows = read_rows(run, "TARGETS", [z_field] if z_field else [])
        z = [read_measurements(run, rows, z_field)] if z_field else []
        return np.column_stack([rows.points[:, :2], *z]), rows.source.sourceCrs()
    if template is not None:
        box, crs = template.extent(), template.crs()
    elif run.given("EXTENT"):
        box = run.algorithm.parameterAsExtent(run.parameters, "EXTENT", run.context)
        crs = run.algorithm.parameterAsExtentCrs(run.parameters, "EXTENT", run.context)
        if is_bare(run.parameters["EXTENT"]):
            crs = Crs() if mask is None else mask.sourceCrs()
    elif mask is not None:
        box, crs = mask.sourceExtent(), mask.sourceCrs()
    else:
        raise InputError(
            tr("Choose samples in INPUT; or, to simulate without any, give a model and an EXTENT.")
        )
    return outline((box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())), crs
