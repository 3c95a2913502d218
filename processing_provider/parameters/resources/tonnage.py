"""The Tonnage group: what turns a block into cubic metres and tonnes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....algorithms.errors import InputError
from ....algorithms.journal import Silent
from ....algorithms.variography.support import read_sizes
from ...inputs.frame import Crs, Frame, choose_frame, describe, is_mercator, metres_in_unit
from ...inputs.raster_source import RasterSource
from ...run import Run
from ...translation import tr
from .. import kinds
from .block_model import BlockModel, PointBlocks

METRES = (None, 1.0, 0.3048)  # in each option of LENGTH_UNIT
DENSEST = 23.0  # t/m³, just above osmium
LATITUDES = 513  # at which the ground area of a cell is measured


def declare() -> list[kinds.Parameter]:
    unit = tr(
        "The unit of coordinates, elevations, thickness and block size. Set it for a mine grid, which has no "
        "CRS to tell. Results are always in cubic metres and metric tonnes."
    )
    size = tr(
        "For a point layer: a block's size on the ground along X, Y and, in 3D, Z, such as 50x50x10. Blank: "
        "found from the centres."
    )
    return [
        *_declare_measure(
            "DENSITY", tr("Density (t/m³)"), tr("Dry bulk density in t/m³ (g/cm³), such as 2.7.")
        ),
        *_declare_measure(
            "THICKNESS", tr("Thickness, for a 2D model"), tr("The vertical thickness of a 2D model.")
        ),
        kinds.choice(
            "LENGTH_UNIT", tr("Unit of length"), unit, [tr("That of the CRS"), tr("Metres"), tr("Feet")]
        ),
        *kinds.advanced(kinds.text("BLOCK_SIZE", tr("Block size"), size)),
    ]


def fields(run: Run) -> list[str]:
    """The fields of BLOCKS that weighing needs."""
    return list(filter(None, map(run.text, ("DENSITY_FIELD", "THICKNESS_FIELD"))))


def weighed(run: Run, model: BlockModel, variables: list[int]) -> Iterator[tuple[np.ndarray, ...]]:
    """Batches of grades (blocks, variables), cubic metres and tonnes."""
    frame = Frame(model.crs, model.crs, run.context.transformContext())
    metres, size = _metres(run, model), _size(run, model)
    heights = np.linspace(model.low[1], model.high[1], LATITUDES)
    areas = _areas(run, model, frame, heights, size, metres)
    density = _Measure(
        run, "DENSITY", tr("No DENSITY was given, so 1 t/m³ was used: tonnes equal cubic metres.")
    )
    thickness = _Measure(run, "THICKNESS", tr("No THICKNESS was given for this 2D model, so 1 was used."))
    if len(size) == 3 and thickness.is_given:
        raise InputError(tr("The model is 3D, and its blocks have their own height. Clear the thickness."))
    extra, count, total = fields(run), 0, 0
    for centres, values in model.batches([*variables, *map(model.names.index, extra)], run.journal):
        graded = ~np.isnan(values[:, : len(variables)]).all(axis=1)
        centres, grades = centres[graded], values[graded, : len(variables)]
        columns = dict(zip(extra, values[graded, len(variables) :].T))
        height = size[2] if len(size) == 3 else thickness.at(centres, columns, frame)
        volumes = np.interp(centres[:, 1], heights, areas) * height * metres
        densities = density.at(centres, columns, frame)
        if (densities > DENSEST).any():
            message = tr(
                "A density of {value:g} is more than any rock's. Give it in t/m³: 2700 kg/m³ is 2.7."
            )
            raise InputError(message.format(value=np.nanmax(densities)))
        known = np.isfinite(volumes * densities)
        count, total = count + int(known.sum()), total + len(known)
        yield grades[known], volumes[known], (volumes * densities)[known]
    if not count:
        raise InputError(
            tr("No block has a grade, a density and a thickness. Check that they cover one area.")
        )
    density.account(total)
    thickness.account(total)
    run.journal.note(tr("{count:,} blocks of {name} were counted.").format(count=count, name=model.name))


class _Measure:
    """A number, a raster or a field. Beside a raster or a field, the number fills its gaps."""

    def __init__(self, run: Run, name: str, if_blank: str) -> None:
        self._journal, self._name, self._if_blank, self._gaps = run.journal, name, if_blank, 0
        self._number, self._field = run.number(name), run.text(f"{name}_FIELD")
        layer = run.raster(f"{name}_RASTER")
        self._raster = None if layer is None else RasterSource(layer)
        self.is_given = any(source is not None for source in (self._number, self._field, self._raster))
        if self._number == 0:
            raise InputError(tr("{name} is 0. Give a value above 0, or leave it blank.").format(name=name))
        if self._raster and self._field:
            raise InputError(
                tr("Both {name}_RASTER and {name}_FIELD are given. Clear one.").format(name=name)
            )
        if self._raster and len(self._raster.names) > 1:
            raise InputError(
                tr("{name}_RASTER has several variables. Give one with only one.").format(name=name)
            )

    def at(self, centres: np.ndarray, columns: dict[str, np.ndarray], frame: Frame) -> np.ndarray:
        if not self.is_given:
            self._journal.warn(self._if_blank)
        if self._raster:
            values = self._raster.sample(centres, frame)[:, 0]
        elif self._field:
            values = columns[self._field]
        else:
            return np.full(len(centres), self._number or 1.0)
        self._gaps += int(np.count_nonzero(~(values >= 0)))
        return np.where(values >= 0, values, self._number or np.nan)

    def account(self, total: int) -> None:
        if self._number:
            self._journal.note(f"{self._name}: {self._number:g}.")
        if self._gaps:
            message = tr("In {count:,} of {total:,} blocks, {name} is missing or negative.") + " "
            message += (
                tr("They were given {number:g}.")
                if self._number
                else tr("They were left out. To count them, also give {name} as a number.")
            )
            self._journal.warn(
                message.format(count=self._gaps, total=total, name=self._name, number=self._number)
            )


def _declare_measure(name: str, label: str, help: str) -> list[kinds.Parameter]:
    varying = tr("A value for each block. The number above, if given, fills its gaps.")
    return [
        kinds.number(name, label, help, minValue=0),
        *kinds.advanced(
            kinds.raster(f"{name}_RASTER", tr("{name} raster").format(name=label), varying),
            kinds.field(f"{name}_FIELD", tr("{name} field").format(name=label), varying, parent="BLOCKS"),
        ),
    ]


def _metres(run: Run, model: BlockModel) -> float:
    """Metres in a unit of length. Beside degrees, only heights and typed sizes are lengths."""
    metres = METRES[run.choice("LENGTH_UNIT")]
    if model.crs.isValid() and not model.crs.isGeographic():
        own = metres_in_unit(model.crs)
        if metres and abs(metres / own - 1) > 1e-4:
            message = tr("LENGTH_UNIT is not the unit of {crs}. Change it, or assign the model its true CRS.")
            raise InputError(message.format(crs=describe(model.crs)))
        metres = own
    elif not metres and not model.crs.isValid():
        run.journal.warn(
            tr(
                "The model has no CRS, so its lengths were taken as metres. If they are feet, volumes and "
                "tonnes are far too high (35 times): set LENGTH_UNIT."
            )
        )
    run.journal.note(tr("One unit of length is {metres:.6g} m.").format(metres=metres or 1))
    return metres or 1.0


def _size(run: Run, model: BlockModel) -> list[float]:
    size = [side for sides in read_sizes(run.list_text("BLOCK_SIZE"), "BLOCK_SIZE") for side in sides]
    if size and not isinstance(model, PointBlocks):
        raise InputError(tr("A raster's blocks are its cells. Clear BLOCK_SIZE."))
    if size and len(size) not in (2, 3):
        raise InputError(tr("BLOCK_SIZE takes two or three lengths above 0, such as 50x50x10."))
    for axis, typed, found in zip("XYZ", size, model.size):
        if found and abs(typed / found - 1) > 0.01 and not model.crs.isGeographic():
            message = tr(
                "BLOCK_SIZE is {typed:g} along {axis}, but the centres are {found:g} apart. Check it."
            )
            run.journal.warn(message.format(typed=typed, axis=axis, found=found))
    if not size and None in model.size:
        message = tr(
            "The blocks' size along {axis} cannot be found from their centres: the model is one block across, "
            "rotated, or irregular. If all blocks have one size, set BLOCK_SIZE."
        )
        raise InputError(message.format(axis="XYZ"[model.size.index(None)]))
    size += filter(None, model.size[len(size) :])
    run.journal.note(tr("Blocks measure {size}.").format(size=" × ".join(f"{side:.6g}" for side in size)))
    return size


def _areas(
    run: Run, model: BlockModel, frame: Frame, heights: np.ndarray, size: list[float], metres: float
) -> np.ndarray:
    """Square metres of a block at each Y. In degrees and in Mercator they depend on Y alone."""
    is_warped = model.crs.isGeographic() or is_mercator(model.crs)
    context, checks = run.context.transformContext(), Silent(run.journal)
    choose_frame(np.array([model.low[:2], model.high[:2]]), model.crs, Crs(), context, checks)
    for warning in [] if is_warped else checks.warnings:
        run.journal.warn(warning.replace("set WORKING_CRS to", "reproject it to"))
    if not is_warped or run.text("BLOCK_SIZE"):
        return np.full(len(heights), size[0] * size[1] * metres**2)
    message = tr("{crs} does not keep areas, so each block's area was measured on the ground.")
    run.journal.note(message.format(crs=describe(model.crs)))
    centres = np.column_stack([np.full(len(heights), model.low[0]), heights])
    width, depth = (frame.ground_lengths(centres - half, centres + half) for half in np.diag(size[:2]) / 2)
    return width * depth
