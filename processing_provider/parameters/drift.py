"""The Drift group: a polynomial trend, and external variables known at the samples and the targets."""

from __future__ import annotations

from . import kinds


def declare() -> list[kinds.Parameter]:
    return [
        kinds.rasters(
            "DRIFT_RASTERS",
            "Drift rasters",
            "Grids that the variable follows, such as elevation or a geophysical survey. Every band is used. "
            "Samples and cells in their gaps are left out.",
        ),
        kinds.choice(
            "TREND",
            "Trend",
            "A steady change with the coordinates, fitted within each neighbourhood.",
            ["None", "Linear", "Quadratic"],
        ),
        kinds.fields(
            "DRIFT_FIELDS",
            "Drift fields",
            "Numbers that the variable follows. Target points must have the same fields. For a map, also give "
            "a drift raster of each field, in the same order or with the same name: the field then serves the "
            "samples, and the raster the cells.",
        ),
    ]
