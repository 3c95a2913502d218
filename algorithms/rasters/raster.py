"""A grid of values that is read in pieces, by window or at points: a file in QGIS, or arrays in Python."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..space.crs import Crs
from ..space.frame import Frame, warn_of_uneven_cells
from ..space.tiles import Grid, Window
from .raster_format import Realizations

MAX_VALUES_IN_MEMORY = 250_000_000
WINDOW_VALUES = 1_000_000  # about the most that `windows` lets a caller read at once
CHUNK = 256  # scattered points are read a square of this many cells at a time


class Raster:
    """`names` has one entry for each variable: a band, or in 3D a run of bands. Use it in one thread only."""

    name: str
    names: list[str]
    grid: Grid
    crs: Crs | None
    metadata: Mapping[str, str]  # with the keys of raster_format.py, if Jazida made it
    categories: Sequence[str] = ()  # the name of each number from 0, if it holds classes
    is_whole = is_double = False  # how its values are stored

    @property
    def realizations(self) -> Realizations | None:
        return Realizations.of_raster(self.names, self.metadata)

    def read(self, window: Window, only: Sequence[int] = ()) -> np.ndarray:
        """Values (cells, names) in the order of Grid.centres, NaN for no data. `only` numbers some names."""
        raise NotImplementedError

    def forget(self, coming: Window) -> None:
        """In a pass over the whole raster, let go of what lies before this window."""

    def warn_of_uneven_cells(self, journal: Journal) -> None:
        _, south, _, north = self.grid.bounds
        warn_of_uneven_cells(self.name, self.crs, south, north, journal)

    def windows(self, names: int, journal: Journal) -> Iterator[Window]:
        """Windows over the whole raster, small enough to read so many names in each."""
        for done, whole in enumerate(self.grid.windows()):
            self.forget(whole)
            rows = max(WINDOW_VALUES // (names * len(whole.columns)), 1)
            levels = max(rows // len(whole.rows), 1)
            for level, row in product(range(0, len(whole.levels), levels), range(0, len(whole.rows), rows)):
                journal.progress(min(done / self.grid.window_count, 1))
                yield Window(
                    whole.levels[level : level + levels], whole.rows[row : row + rows], whole.columns
                )

    def read_complete_cells(self, journal: Journal) -> tuple[np.ndarray, np.ndarray]:
        """Flags (levels, rows, columns) of the cells that have every value, and those values (names, cells)."""
        if self.grid.cell_count * len(self.names) > MAX_VALUES_IN_MEMORY:
            raise InputError(
                f"The raster {self.name} has more than {MAX_VALUES_IN_MEMORY:,} values. Use larger cells, or a "
                "smaller area."
            )
        cube = np.empty((len(self.names), *self.grid.shape), dtype=float if self.is_double else np.float32)
        for done, window in enumerate(self.grid.windows()):
            journal.progress(min(done / self.grid.window_count, 1))
            cube[(slice(None), *window.slices)] = self.read(window).T.reshape(-1, *window.shape)
        gaps = np.isnan(cube).sum(axis=0)
        if partial := np.count_nonzero((gaps > 0) & (gaps < len(cube))):
            journal.warn(f"{partial:,} cells have data in only some bands, and were left out.")
        if gaps.all():
            raise InputError(f"The raster {self.name} has no data. Choose another.")
        return gaps == 0, np.compress(gaps.ravel() == 0, cube.reshape(len(cube), -1), axis=1)

    def sample(self, points: np.ndarray, frame: Frame) -> np.ndarray:
        """Values (points, names) of the cells that hold points of the working CRS; NaN outside and in gaps."""
        cells = self._cells(frame.transform(points, frame.crs, self.crs or frame.layer_crs))
        values = np.full((len(points), len(self.names)), np.nan)
        inside = np.flatnonzero((cells >= 0).all(axis=1))
        chunks = np.ravel_multi_index(tuple((cells[inside] // [1, CHUNK, CHUNK]).T), self.grid.shape)
        order = np.argsort(chunks, kind="stable")
        for members in filter(len, np.split(inside[order], np.flatnonzero(np.diff(chunks[order])) + 1)):
            low, high = cells[members].min(axis=0), cells[members].max(axis=0)
            window = Window(*(range(first, last + 1) for first, last in zip(low.tolist(), high.tolist())))
            values[members] = self.read(window)[
                np.ravel_multi_index(tuple((cells[members] - low).T), window.shape)
            ]
        return values

    def _cells(self, points: np.ndarray) -> np.ndarray:
        """Each point's level, row and column; -1 outside. The raster's outer edges belong to it."""
        grid = self.grid
        if grid.levels and points.shape[1] == 2:
            raise InputError(f"The raster {self.name} is 3D. Set Z_FIELD, or use a 2D raster.")
        level = (
            (points[:, 2] - grid.levels.bottom) / grid.levels.height if grid.levels else np.zeros(len(points))
        )
        places = np.column_stack(
            [level, (grid.north - points[:, 1]) / grid.cell_y, (points[:, 0] - grid.west) / grid.cell_x]
        )
        counts = np.array(grid.shape)
        inside = (places > -1e-9) & (places < counts + 1e-9)
        return np.where(inside, np.clip(np.floor(places), 0, counts - 1), -1).astype(int)
