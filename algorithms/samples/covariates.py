"""What is known at the targets as well as at the samples: rasters, and fields of both layers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..rasters.raster import Raster
from ..space.frame import Frame
from ..space.tiles import Tile


@dataclass(frozen=True)
class Covariates:
    """Every band of the rasters, and then the fields, which INPUT and TARGETS must both have."""

    frame: Frame
    rasters: Sequence[Raster] = ()
    fields: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.names)

    @property
    def names(self) -> list[str]:
        return [name for raster in self.rasters for name in raster.names] + list(self.fields)

    def attach(self, tile: Tile, field_values: Sequence[np.ndarray] = ()) -> Tile:
        """The tile with its covariates. A block takes the mean of a raster over its points."""
        offsets = np.zeros((1, tile.points.shape[1])) if tile.block is None else tile.block
        means = [
            sum(raster.sample(tile.points + offset, self.frame) for offset in offsets) / len(offsets)
            for raster in self.rasters
        ]
        return replace(tile, covariates=np.column_stack([*means, *field_values]))
