"""The Fractions group: a raster of size fractions, and the chemistry rasters that belong to them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np

from ....algorithms.compositions.mass_balance import MassBalance, bare_names
from ....algorithms.compositions.units import finer_wholes, parse_units
from ....algorithms.data.targets import Grid, Tile, Window
from ....algorithms.errors import InputError
from ...inputs.raster_format import SUPPORT_KEY
from ...inputs.raster_source import RasterSource
from ...run import Run
from ...translation import tr
from .. import kinds
from ..targets import GridPiece

SAME_GRID = 1e-6  # of a cell


@dataclass(frozen=True)
class Fractions:
    """`bands` says, for each chemistry raster, which of its bands holds each of the `parts`."""

    masses: RasterSource
    chemistry: list[RasterSource]
    balance: MassBalance
    parts: list[str]
    bands: list[list[int]]

    @property
    def assayed(self) -> list[str]:
        return [self.masses.names[number] for number in self.balance.assayed]

    @property
    def unassayed(self) -> list[str]:
        return [name for name in self.masses.names if name not in self.assayed]

    def read(self, window: Window) -> list[np.ndarray]:
        """The masses (cells, fractions), and then each assayed fraction's grades (cells, parts)."""
        grades = (source.read(window)[:, bands] for source, bands in zip(self.chemistry, self.bands))
        return [self.masses.read(window), *grades]

    def pieces(self) -> Iterator[GridPiece]:
        for window in self.masses.grid.windows():
            table = np.hstack(self.read(window))
            known = self.balance.is_known(table)
            centres = self.masses.grid.centres(window)[known]
            yield GridPiece(Tile(centres, covariates=table[known]), window, known, centres)


def declare() -> list[kinds.Parameter]:
    return [
        kinds.raster(
            "INPUT",
            tr("Size fractions"),
            tr("The estimated mass of each fraction, with a band for each: a result of ilr kriging."),
            required=True,
        ),
        kinds.rasters(
            "CHEMISTRY",
            tr("Chemistry of the fractions"),
            tr(
                "A result of ilr kriging for each assayed fraction, on the same grid, with its mass as support."
            ),
            required=True,
        ),
        kinds.text(
            "FRACTIONS",
            tr("Fraction of each chemistry raster"),
            tr(
                "Band names of the size fractions, in the order of the chemistry rasters, such as coarse; medium. "
                "Blank: each raster's own support field, or the fraction that its bands are named after."
            ),
        ),
        *kinds.advanced(
            kinds.text("UNITS", tr("Parts in other units"), tr("As in ilr kriging, such as: Ga, V = ppm.")),
            kinds.text(
                "PARTS",
                tr("Names of the parts"),
                tr(
                    "Such as Al2O3; SiO2; remainder. The bands of every chemistry raster are then taken in this order. "
                    "Blank: they are matched by name."
                ),
            ),
        ),
    ]


def read(run: Run) -> Fractions:
    masses, chemistry = RasterSource(run.raster("INPUT")), list(map(RasterSource, run.rasters("CHEMISTRY")))
    if len(masses.names) < 2 or not chemistry:
        raise InputError(
            tr("A mass balance needs two or more fractions in INPUT, and a raster in CHEMISTRY.")
        )
    for source in chemistry:
        _refuse_another_grid(masses, source)
    masses.warn_of_uneven_cells(run.journal)
    assayed = _assayed(run, masses, chemistry)
    return Fractions(masses, chemistry, MassBalance(len(masses.names), assayed), *_parts(run, chemistry))


def read_wholes(run: Run, parts: list[str]) -> list[float]:
    """The total in each part's unit, or infinity for a part without a unit of its own."""
    units = {**finer_wholes(parts), **parse_units(run.text("UNITS") or "", parts)}
    return [units.get(part, np.inf) for part in parts]


def _refuse_another_grid(masses: RasterSource, source: RasterSource) -> None:
    first, second = masses.grid, source.grid
    alike = first.shape == second.shape and bool(first.levels) == bool(second.levels)
    if (
        alike
        and masses.crs == source.crs
        and np.abs(_edges(first, first) - _edges(second, first)).max() < SAME_GRID
    ):
        return
    message = tr(
        "{other} and {name} do not share a grid: their CRS, extent, cells or levels differ. In the tool that "
        "estimates them, give one as TEMPLATE for the other, or run both "
        "with the same EXTENT, CELL_SIZE, and in 3D Z_MIN, Z_MAX and CELL_HEIGHT."
    )
    raise InputError(message.format(other=source.name, name=masses.name))


def _edges(grid: Grid, unit: Grid) -> np.ndarray:
    """The grid's outer edges, counted in another's cells."""
    edges = np.array(grid.bounds) / [unit.cell_x, unit.cell_y, unit.cell_x, unit.cell_y]
    if grid.levels and unit.levels:
        bottom, height, count = astuple(grid.levels)
        return np.append(edges, np.array([bottom, bottom + height * count]) / unit.levels.height)
    return edges


def _assayed(run: Run, masses: RasterSource, chemistry: list[RasterSource]) -> list[int]:
    known, typed = [name.casefold() for name in masses.names], run.names("FRACTIONS")
    evident = [_evident_fraction(source, known) for source in chemistry]
    names = [name.casefold() for name in typed] or evident
    if len(names) != len(chemistry) or len(set(names) & set(known)) != len(names):
        message = tr(
            "It is not clear which fraction each chemistry raster belongs to. In FRACTIONS, name a different one of "
            "{fractions} for each of {rasters}, in that order and with semicolons between."
        )
        rasters = ", ".join(source.name for source in chemistry)
        raise InputError(message.format(fractions=", ".join(masses.names), rasters=rasters))
    for source, name, own in zip(chemistry, names, evident):
        words = {"raster": source.name, "name": masses.names[known.index(name)], "own": own}
        run.journal.note(tr("{raster} is the chemistry of {name}.").format(**words))
        if own and own != name:
            run.journal.warn(
                tr(
                    "FRACTIONS gives {raster} to {name}, but it seems to belong to {own}. Check the order."
                ).format(**words)
            )
    return [known.index(name) for name in names]


def _evident_fraction(source: RasterSource, known: list[str]) -> str:
    """The fraction that a raster records as its support, or else the only one that its bands are named after."""
    recorded = (source.dataset.GetMetadataItem(SUPPORT_KEY) or "").casefold()
    bands = "_" + "_".join(source.names).casefold().replace(" ", "_") + "_"
    named = [name for name in known if bands.count(f"_{name}_") > 1]
    return recorded if recorded in known else named[0] if len(named) == 1 else ""


def _parts(run: Run, chemistry: list[RasterSource]) -> tuple[list[str], list[list[int]]]:
    typed = run.names("PARTS")
    parts = typed or bare_names(chemistry[0].names)
    wanted, bands = [part.casefold() for part in parts], []
    for source in chemistry:
        own = wanted if typed else [name.casefold() for name in bare_names(source.names)]
        if set(own) != set(wanted) or len(set(own)) != len(source.names) or len(wanted) != len(source.names):
            message = tr(
                "The bands of {raster} ({own}) do not match the parts ({parts}). Every fraction needs the same parts; "
                "if only their names differ, give the names in PARTS, in band order."
            )
            raise InputError(
                message.format(raster=source.name, own=", ".join(source.names), parts=", ".join(parts))
            )
        bands.append([own.index(part) for part in wanted])
    return parts, bands
