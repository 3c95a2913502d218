"""A raster of size fractions, matched with the chemistry rasters that belong to them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from ..rasters.raster import Raster
from ..rasters.raster_format import SUPPORT_KEY
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..space.tiles import Grid, Window
from .whole_balance import BalanceEstimator

SAME_GRID = 1e-6  # of a cell


class Fractions:
    """Blank `fractions` and `parts` are told from the rasters. `bands` has each chemistry raster's, by part."""

    def __init__(
        self,
        masses: Raster,
        chemistry: Sequence[Raster],
        fractions: Sequence[str],
        parts: Sequence[str],
        journal: Journal,
    ) -> None:
        for source in chemistry:
            _refuse_another_grid(masses, source)
        masses.warn_of_uneven_cells(journal)
        self.masses, self.chemistry = masses, chemistry
        self.balance = BalanceEstimator(len(masses.names), _assayed(masses, chemistry, fractions, journal))
        self.parts, self.bands = _parts(chemistry, parts)
        self.assayed = [masses.names[number] for number in self.balance.assayed]
        self.unassayed = [name for name in masses.names if name not in self.assayed]

    def read(self, window: Window) -> list[np.ndarray]:
        """The masses (cells, fractions), and then each assayed fraction's grades (cells, parts)."""
        grades = (source.read(window)[:, bands] for source, bands in zip(self.chemistry, self.bands))
        return [self.masses.read(window), *grades]

    def known_cells(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        """Flags of the cells that can be balanced, and every cell's values as the balance takes them."""
        table = np.hstack(self.read(window))
        return self.balance.is_known(table), table


def _refuse_another_grid(masses: Raster, source: Raster) -> None:
    first, second = masses.grid, source.grid
    alike = first.shape == second.shape and bool(first.levels) == bool(second.levels)
    alike &= masses.crs == source.crs
    if alike and np.abs(_edges(first, first) - _edges(second, first)).max() < SAME_GRID:
        return
    raise InputError(
        f"{source.name} and {masses.name} do not share a grid: their CRS, extent, cells or levels differ. In the "
        "tool that estimates them, give one as TEMPLATE for the other, or run both with the same EXTENT, CELL_SIZE, "
        "and in 3D Z_MIN, Z_MAX and CELL_HEIGHT."
    )


def _edges(grid: Grid, unit: Grid) -> np.ndarray:
    """The grid's outer edges, counted in another's cells."""
    edges = np.array(grid.bounds) / [unit.cell_x, unit.cell_y, unit.cell_x, unit.cell_y]
    if grid.levels and unit.levels:
        bottom, height, count = astuple(grid.levels)
        return np.append(edges, np.array([bottom, bottom + height * count]) / unit.levels.height)
    return edges


def _assayed(
    masses: Raster, chemistry: Sequence[Raster], typed: Sequence[str], journal: Journal
) -> list[int]:
    known = [name.casefold() for name in masses.names]
    evident = [_evident_fraction(source, known) for source in chemistry]
    names = [name.casefold() for name in typed] or evident
    if len(names) != len(chemistry) or len(set(names) & set(known)) != len(names):
        raise InputError(
            "It is not clear which fraction each chemistry raster belongs to. In FRACTIONS, name a different one of "
            f"{', '.join(masses.names)} for each of {', '.join(source.name for source in chemistry)}, in that order "
            "and with semicolons between."
        )
    for source, name, own in zip(chemistry, names, evident):
        fraction = masses.names[known.index(name)]
        journal.note(f"{source.name} is the chemistry of {fraction}.")
        if own and own != name:
            journal.warn(
                f"FRACTIONS gives {source.name} to {fraction}, but it seems to belong to {own}. Check the order."
            )
    return [known.index(name) for name in names]


def _evident_fraction(source: Raster, known: list[str]) -> str:
    """The fraction that a raster records as its support, or else the only one that its bands are named after."""
    recorded = source.metadata.get(SUPPORT_KEY, "").casefold()
    bands = "_" + "_".join(source.names).casefold().replace(" ", "_") + "_"
    named = [name for name in known if bands.count(f"_{name}_") > 1]
    return recorded if recorded in known else named[0] if len(named) == 1 else ""


def _parts(chemistry: Sequence[Raster], typed: Sequence[str]) -> tuple[list[str], list[list[int]]]:
    parts = list(typed) or _bare_names(chemistry[0].names)
    wanted, bands = [part.casefold() for part in parts], []
    for source in chemistry:
        own = wanted if typed else [name.casefold() for name in _bare_names(source.names)]
        if set(own) != set(wanted) or len(set(own)) != len(source.names) or len(wanted) != len(source.names):
            raise InputError(
                f"The bands of {source.name} ({', '.join(source.names)}) do not match the parts "
                f"({', '.join(parts)}). Every fraction needs the same parts; if only their names differ, give the "
                "names in PARTS, in band order."
            )
        bands.append([own.index(part) for part in wanted])
    return parts, bands


def _bare_names(names: Sequence[str]) -> list[str]:
    """The parts' names without the words that most of them share: Al2O3_coarse and SiO2_coarse lose `coarse`."""
    words = [re.split(r"[\s_]+", name.strip()) for name in names]
    counts = Counter(word for each in words for word in set(each))
    shared = {word for word, count in counts.items() if count > max(1, len(names) / 2)}
    bare = ["_".join(word for word in each if word not in shared) for each in words]
    return bare if all(bare) and len(set(bare)) == len(bare) else list(names)
