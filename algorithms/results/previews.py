"""Thinned copies of a map's bands, gathered as it is made."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..rasters.raster_format import level_endings
from ..space.tiles import Grid, Window
from .colours import Classes, Ramp

PREVIEW_SIDE = 700


@dataclass(frozen=True)
class Preview:
    """A thinned copy of one band, for its style and for reports."""

    title: str
    values: np.ndarray
    bounds: tuple[float, float, float, float]
    ramp: Ramp | Classes
    section: Preview | None = None  # in 3D, the vertical slice from west to east
    level: int = 0


class Previewer:
    """Keeps the `shown` ones of a raster's names. In 3D, it keeps one level and a section along one row."""

    def __init__(
        self,
        grid: Grid,
        names: Sequence[str],
        ramp: Ramp | Classes,
        shown: Sequence[int],
        level: int,
        row: int,
    ) -> None:
        self._grid, self._shown, self.level, self._row = grid, shown, level, row
        self._stride = -(-max(grid.rows, grid.columns) // PREVIEW_SIDE)
        ending = level_endings(grid.levels)[self.level] if grid.levels else ""
        self.previews = [self._blank(names[name], names[name] + ending, ramp) for name in shown]

    def _blank(self, name: str, band: str, ramp: Ramp | Classes) -> Preview:
        grid, section = self._grid, None
        rows, columns = -(-grid.rows // self._stride), -(-grid.columns // self._stride)
        if grid.levels and grid.levels.count > 1:
            west, _, east, north = grid.bounds
            title = f"{name}, section at y = {north - (self._row + 0.5) * grid.cell_y:.10g}"
            bottom, top = grid.levels.bottom, grid.levels.bottom + grid.levels.count * grid.levels.height
            bounds = west, bottom, east, top
            section = Preview(title, np.full((grid.levels.count, columns), np.nan), bounds, ramp)
        return Preview(band, np.full((rows, columns), np.nan), grid.bounds, ramp, section, self.level)

    def add(self, window: Window, cube: np.ndarray) -> None:
        """`cube` is (names, levels, rows, columns)."""
        (rows, into_rows), (columns, into_columns) = map(self._thinned, (window.rows, window.columns))
        for name, preview in zip(self._shown, self.previews):
            kept = cube[name][:, :, columns]
            if self.level in window.levels:
                preview.values[into_rows, into_columns] = kept[window.levels.index(self.level), rows]
            if preview.section and self._row in window.rows:
                from_below = preview.section.values[::-1]
                from_below[window.slices[0], into_columns] = kept[:, window.rows.index(self._row)]

    def _thinned(self, cells: range) -> tuple[slice, slice]:
        """Those of a window's rows or columns that a preview keeps, and their places in it."""
        first, stop = (-(-edge // self._stride) for edge in (cells.start, cells.stop))
        return slice(first * self._stride - cells.start, None, self._stride), slice(first, stop)
