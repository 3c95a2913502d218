"""The Secondaries group: further variables from another layer and from rasters."""

from __future__ import annotations

from . import kinds


def declare() -> list[kinds.Parameter]:
    layer = "SECONDARY_LAYER"
    return [
        kinds.layer(
            layer, "Secondary samples", "Another point layer, at the same or other sites, in any CRS."
        ),
        kinds.fields(
            "SECONDARY_LAYER_FIELDS",
            "Fields of the secondary samples",
            "Its variables. A name that is already in use gets a number, as in 'Zn 2'.",
            layer,
        ),
        kinds.rasters(
            "SECONDARY_RASTERS",
            "Secondary rasters (collocated)",
            "Each band is a variable, read at the samples and at every target: collocated cokriging.",
        ),
        *kinds.advanced(
            kinds.field(
                "SECONDARY_Z_FIELD",
                "Elevation field of the secondary samples",
                "For 3D. Blank: the field named like the elevation field of the samples.",
                layer,
            )
        ),
    ]
