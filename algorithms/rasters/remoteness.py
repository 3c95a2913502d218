"""A raster's record of its cells that lie far from the samples or in the air, for tools that see no samples."""

from __future__ import annotations

import base64
import json
import math
import zlib
from dataclasses import astuple, dataclass, replace
from enum import IntEnum

import numpy as np

from ..space.tiles import Grid, Levels

MOST_NODES = 100_000
UNKNOWN = -1


class Remoteness(IntEnum):
    NEAR = 0
    FAR = 1
    AIR = 2


@dataclass(frozen=True)
class RemoteCells:
    """`codes` (levels, rows, columns) has the Remoteness of the cells in every so many rows and columns of a grid.

    It keeps its own grid, so it stays true of a raster that another tool has clipped.
    """

    grid: Grid
    far: float
    codes: np.ndarray

    @staticmethod
    def nodes(grid: Grid) -> np.ndarray:
        """The centres (levels, rows, columns, 2 or 3) of the cells that are recorded."""
        rows, columns = _recorded(grid)
        x, y = grid.west + (columns + 0.5) * grid.cell_x, grid.north - (rows + 0.5) * grid.cell_y
        z, y, x = np.meshgrid(grid.levels.centres if grid.levels else 0.0, y, x, indexing="ij")
        return np.stack([x, y, z] if grid.levels else [x, y], axis=-1)

    def at(self, centres: np.ndarray) -> np.ndarray:
        """The code of each point's cell, or UNKNOWN if that is not recorded."""
        grid, (rows, columns) = self.grid, _recorded(self.grid)
        if centres.shape[1] != (3 if grid.levels else 2):
            return np.full(len(centres), UNKNOWN)
        level = (
            (centres[:, 2] - grid.levels.bottom) / grid.levels.height if grid.levels else 0 * centres[:, 0]
        )
        cells = np.floor(
            [level, (grid.north - centres[:, 1]) / grid.cell_y, (centres[:, 0] - grid.west) / grid.cell_x]
        )
        axes = np.arange(grid.level_count), rows, columns
        places = tuple(np.searchsorted(axis, each).clip(max=len(axis) - 1) for axis, each in zip(axes, cells))
        known = np.all([axis[place] == each for axis, place, each in zip(axes, places, cells)], axis=0)
        return np.where(known, self.codes[places], UNKNOWN)

    @property
    def text(self) -> str:
        packed = base64.b64encode(zlib.compress(self.codes.astype(np.int8).tobytes())).decode()
        return json.dumps({"grid": astuple(self.grid), "far": self.far, "codes": packed})

    @classmethod
    def read(cls, text: str | None) -> RemoteCells | None:
        """None for a raster of the first release or of another program, and for a damaged record."""
        try:
            entry = json.loads(text or "")
            grid = Grid(*entry["grid"])
            grid = replace(grid, levels=entry["grid"][-1] and Levels(*entry["grid"][-1]))
            codes = np.frombuffer(zlib.decompress(base64.b64decode(entry["codes"])), np.int8)
            return cls(grid, float(entry["far"]), codes.reshape(grid.level_count, *map(len, _recorded(grid))))
        except (KeyError, TypeError, ValueError, ZeroDivisionError, zlib.error):
            return None


def _recorded(grid: Grid) -> tuple[np.ndarray, ...]:
    """The numbers of the rows and of the columns. Stored records depend on this: never change it."""
    stride = math.ceil(math.sqrt(grid.cell_count / MOST_NODES))
    return tuple(np.arange((count - 1) % stride // 2, count, stride) for count in (grid.rows, grid.columns))
