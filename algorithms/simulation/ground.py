"""What stands in for the samples in a run that has none: points that mark out the ground to be covered."""

from __future__ import annotations

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..samples.samples import Samples
from ..samples.survey import Source, Survey
from ..space.crs import Crs
from ..space.frame import choose_frame
from ..space.grid_layout import outline
from ..targets.where import Where


class Ground(Survey):
    """A survey with no rows and values of 0. It gives the run its CRS, its dimension and a default grid."""

    @classmethod
    def of(cls, where: Where, source: Source, journal: Journal) -> Ground:
        """The `source` has no table, but may have a working CRS."""
        refuse_without_samples(FIELD=source.names, Z_FIELD=source.z_field)
        points, crs = _marks(where, source, journal)
        points = points[np.isfinite(points).all(axis=1)]
        if not len(points):
            raise InputError("EXTENT, TEMPLATE, MASK and TARGETS mark out no ground. Check the one you gave.")
        frame = choose_frame(points[:, :2], crs, source.working_crs, journal)
        points, bottom, top = frame.transform(points, frame.layer_crs), where.z_min, where.z_max
        if points.shape[1] == 2 and (bottom is not None or top is not None or where.cell_height):
            if bottom is None or top is None:
                raise InputError("Without INPUT, a 3D grid needs both Z_MIN and Z_MAX.")
            points = np.column_stack([points, np.linspace(bottom, top, len(points))])
        return cls(
            Samples(points, np.zeros((len(points), 1)), ("value",), np.empty(0, dtype=int)), frame, source
        )

    def take(self, keep: np.ndarray) -> Ground:
        raise InputError("Without INPUT there are no samples to leave out.")


def refuse_without_samples(**settings: object) -> None:
    for id, value in settings.items():
        if value:
            raise InputError(f"INPUT is blank, and {id} needs samples. Choose a point layer, or clear {id}.")


def _marks(where: Where, source: Source, journal: Journal) -> tuple[np.ndarray, Crs | None]:
    if rows := where.points:
        z = [source.measurements(where.target_z_field, journal, rows)] if where.target_z_field else []
        return np.column_stack([rows.points[:, :2], *z]), rows.crs
    if where.template:
        return outline(where.template.grid.bounds), where.template.crs
    if where.extent:
        return outline(where.extent.bounds), where.extent.crs or (where.mask.crs if where.mask else None)
    if where.mask:
        return outline(where.mask.bounds), where.mask.crs
    raise InputError("Choose samples in INPUT; or, to simulate without any, give a model and an EXTENT.")
