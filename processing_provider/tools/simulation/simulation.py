"""The steps shared by the tools that make realizations: from targets to nodes, and from nodes to outputs.

Realizations are made a batch at a time over all nodes, kept in a spool, and written a tile at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from ....algorithms.data.targets import Tile
from ....algorithms.errors import InputError
from ....algorithms.journal import Journal
from ....algorithms.kriging.neighbourhood import NO_SAMPLE, Neighbourhood
from ....algorithms.parallel import run_job
from ....algorithms.simulation.nodes import Finish, Nodes, block_points
from ....algorithms.simulation.sequence import plan_bytes, samples_under
from ....algorithms.simulation.settings import Method
from ....algorithms.simulation.spool import Spool, Ticket
from ....algorithms.variography.ellipsoid import Ellipsoid
from ...inputs.raster_format import Realizations
from ...outputs import room
from ...outputs.classes import Classes
from ...outputs.estimates import Product, declare_points, refuse_no_cells, write_estimates
from ...outputs.rasters import Preview, check_raster
from ...outputs.styles import Ramp
from ...parameters import kinds, support, targets
from ...parameters.covariates import Covariates
from ...parameters.samples import Survey
from ...parameters.simulation import realizations
from ...parameters.targets import GridPiece, GridTargets, Targets
from ...run import Run
from ...translation import tr

MAX_NODES = 50_000_000  # about 10 GB of memory
BATCH_VALUES, MOST_PER_BATCH = 64_000_000, 128
SHOWN = 4  # maps in a report, or every part of the first realization

# From the numbers of some realizations, counted from 0, to their values (nodes, realizations, ...).
Simulate = Callable[[range, Journal], np.ndarray]


def declare_outputs() -> list[kinds.Parameter]:
    points = declare_points()
    points.setDescription(tr("Realizations as points"))
    return [
        kinds.raster_output(
            "OUTPUT",
            tr("Realizations"),
            tr("A band for each realization. 'Summarize realizations' turns them into maps of risk."),
            by_default=True,
        ),
        kinds.report_output(tr("Some realizations, and how well all of them reproduce the samples.")),
        points,
    ]


class Simulation:
    """Reads the shared groups at once, and refuses what cannot be stored, before any model is fitted.

    `parts` name the variables of one realization, and `models` counts the variograms that are simulated.
    """

    def __init__(
        self,
        run: Run,
        survey: Survey,
        parts: Sequence[str],
        covariates: Covariates | None = None,
        models: int = 1,
        conditional: bool = True,
    ) -> None:
        self._run, self._survey, self._covariates, self._models = run, survey, covariates or None, models
        self.settings, self._demands = realizations.read(run, survey, conditional)
        self.realizations = Realizations(parts, self.settings.count)
        self._columns = len(parts) * self.settings.count
        at_points = run.given("TARGETS") and run.wants("OUTPUT_POINTS")
        self.targets = targets.read(
            run, survey, ["OUTPUT"] if at_points else ["OUTPUT", "REPORT"], self._covariates
        )
        grid, points = self.targets.grid, self.targets.points
        if not (grid or points):
            raise InputError(tr("There is nowhere to put the realizations. Ask for OUTPUT or OUTPUT_POINTS."))
        if grid and run.wants("OUTPUT"):
            check_raster(run, "OUTPUT", self._columns * grid.grid.level_count)
        room.check_fields(run, self._columns + (len(points.rows.source.fields()) if points else 0))
        self.nodes = self._find_nodes()

    def deliver(
        self,
        simulate: Simulate,
        finish: Finish,
        title: str,
        anisotropy: Ellipsoid,
        at_samples: np.ndarray | None = None,
        ramp: Ramp | Classes = Ramp.VALUE,
    ) -> list[Preview]:
        """Make and write the realizations. `finish` transforms back, and then averages each block.

        A point on a sample gets that sample's row of `at_samples` (samples, parts), to the last digit.
        `anisotropy` is that of the search.
        """
        journal, count, parts = self._run.journal, self.settings.count, len(self.realizations.parts)
        most = int(
            np.clip(BATCH_VALUES // (self.nodes.members.size * max(parts, self._models)), 1, MOST_PER_BATCH)
        )
        spool, tickets = Spool(), []
        for first in range(0, count, most):
            numbers = range(first, min(first + most, count))
            with journal.stage(0.15 + 0.6 * first / count, 0.15 + 0.6 * numbers.stop / count):
                tickets.append(spool.put(self._batch(simulate, finish, numbers)))
        demands = (
            Neighbourhood(self._survey.coordinates, self._demands, anisotropy) if self._demands else None
        )
        reader = _Reader(spool, tickets, self._survey.coordinates, at_samples, demands)
        names = self.realizations
        shown = range(min(max(SHOWN, parts), self._columns))
        metadata = {**names.metadata, **(support.metadata(self._run) if self.targets.has_blocks else {})}
        product = Product("values", "OUTPUT", title, names.fields, ramp, names.names, metadata, shown)  # type: ignore[arg-type]
        with journal.stage(0.75, 0.92), journal.using(None):  # the spool is here
            return write_estimates(
                self._run, _numbered(self.targets, len(self.nodes.members)), reader, [product]
            )

    def _batch(self, simulate: Simulate, finish: Finish, numbers: range) -> np.ndarray:
        journal = self._run.journal
        with journal.stage(0.0, 0.9):
            values = simulate(numbers, journal)
        with journal.stage(0.9, 1.0):
            return self.nodes.at_targets(values, finish, len(numbers) * len(self.realizations.parts), journal)

    def _find_nodes(self) -> Nodes:
        """The grid and the target points are simulated together, so that they show the same realizations."""
        grid, points = self.targets.grid, self.targets.points
        cells = self._count_cells(grid) if grid else 0
        self._check_size(cells)
        tiles = []
        for tile in _tiles(self.targets):
            self._run.journal.progress(0.0)
            tiles.append(self._with_covariates(tile))
        joined = Tile(
            np.concatenate([tile.points for tile in tiles]),
            covariates=np.concatenate([tile.covariates for tile in tiles]) if self._covariates else None,
        )
        total = cells + (len(points.order) if points else 0)
        nodes = run_job(partial(Nodes.of, joined, total, may_repeat=bool(points)), self._run.journal)
        if not len(nodes):
            raise InputError(
                tr("The drift has no value at any cell or target. Check its extent and its CRS.")
            )
        return nodes

    def _count_cells(self, grid: GridTargets) -> int:
        if not (grid.mask or grid.limits):
            self._check_size(grid.grid.cell_count)  # at once, however large the grid
        cells = 0
        for piece in replace(grid, covariates=None).pieces():
            self._run.journal.progress(0.0)
            cells += len(piece.tile)
            if cells > MAX_NODES:
                break
        if not cells:
            refuse_no_cells(grid)
        return cells

    def _with_covariates(self, tile: Tile) -> Tile:
        """A block's points each take their own value from a raster, and their target's from a field."""
        points = block_points(tile)
        if self._covariates is None or tile.covariates is None or tile.block is None:
            return replace(points, covariates=tile.covariates)
        fields = tile.covariates[:, len(self._covariates) - len(self._covariates.fields) :]
        return self._covariates.attach(points, list(np.repeat(fields, len(tile.block), axis=0).T))

    def _check_size(self, cells: int) -> None:
        block, points = self.targets.block, self.targets.points
        total = cells + (len(points.order) if points else 0)
        nodes = total * (1 if block is None else len(block))
        scratch = [total * self._columns * room.VALUE_BYTES]
        if self.settings.method is Method.SEQUENTIAL:
            scratch.append(
                self._models * plan_bytes(self.settings.search, nodes, self._survey.samples.dimension)
            )
        room.check_disks(self._run, cells, len(points.rows) if points else cells, self._columns, scratch)
        if nodes > MAX_NODES:
            message = tr(
                "At least {count:,} points would be simulated, and {most:,} are allowed. Use a larger CELL_SIZE, "
                "fewer BLOCK_POINTS or a smaller extent."
            )
            raise InputError(message.format(count=nodes, most=MAX_NODES))


@dataclass(frozen=True)
class _NumberedTile(Tile):
    first: int = 0  # its first target's place among all


@dataclass(frozen=True)
class _NumberedGrid(GridTargets):
    def pieces(self) -> Iterator[GridPiece]:
        first = 0
        for piece in super().pieces():
            yield replace(piece, tile=_NumberedTile(**vars(piece.tile), first=first))
            first += len(piece.tile)


@dataclass(frozen=True)
class _Reader:
    """The estimator that gives each tile its stored realizations."""

    spool: Spool
    tickets: list[Ticket]
    samples: np.ndarray
    at_samples: np.ndarray | None
    demands: Neighbourhood | None

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        first = cast(_NumberedTile, tile).first
        rows = slice(first, first + len(tile))
        values = np.hstack([self.spool.get(ticket, rows) for ticket in self.tickets])
        if self.at_samples is not None and tile.block is None:
            under = samples_under(tile.points, self.samples)
            on = np.flatnonzero((under >= 0) & ~np.isnan(values[:, 0]))
            if len(on):
                exact = np.tile(self.at_samples[under[on]], values.shape[1] // self.at_samples.shape[1])
                values = values.astype(float)
                values[on] = np.where(np.isnan(exact), values[on], exact)
        if self.demands:
            values[(self.demands.find(tile) == NO_SAMPLE).all(axis=0)] = np.nan
        return {"values": values}


def _tiles(places: Targets) -> Iterator[Tile]:
    if places.grid:
        yield from (piece.tile for piece in places.grid.pieces() if len(piece.tile))
    if places.points:
        yield from places.points.tiles


def _numbered(places: Targets, total: int) -> Targets:
    grid, points = places.grid and _NumberedGrid(**vars(places.grid)), places.points
    if points:
        firsts = total - len(points.order) + np.cumsum([0, *map(len, points.tiles)])
        tiles: list[Tile] = [
            _NumberedTile(**vars(tile), first=first) for tile, first in zip(points.tiles, firsts)
        ]
        points = replace(points, tiles=tiles)
    return Targets(grid, points)
