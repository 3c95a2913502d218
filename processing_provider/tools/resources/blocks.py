"""The Blocks group: a block model that is given as points."""

from __future__ import annotations

from ...parameters import kinds


def declare(*fields: kinds.Parameter) -> list[kinds.Parameter]:
    centres = "Instead of a raster: a point at each block's centre."
    heights = "For a 3D block model whose points have no Z of their own."
    return [
        kinds.layer("BLOCKS", "Block model as points", centres),
        *fields,
        *kinds.advanced(
            kinds.field("BLOCK_Z_FIELD", "Elevation field of the blocks", heights, parent="BLOCKS")
        ),
    ]
