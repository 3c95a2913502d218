"""Top and base surfaces: rasters of elevation that limit a 3D result, as the mask does in plan."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...algorithms.errors import InputError
from ...algorithms.journal import Journal
from ..inputs.frame import Frame
from ..inputs.raster_source import RasterSource
from ..run import Run
from ..translation import tr
from . import kinds
from .samples import NEEDS_3D

NAMES = ("TOP_SURFACE", "BASE_SURFACE")


class Place(IntEnum):
    BETWEEN = 0
    ABOVE = 1
    BELOW = 2
    CROSSED = 3
    GAP = 4


@dataclass(frozen=True)
class Surfaces:
    top: RasterSource | None
    base: RasterSource | None
    frame: Frame
    journal: Journal

    def places(self, points: np.ndarray) -> np.ndarray:
        """Each point's Place. One on the base is below it, so that stacked layers share no cell."""
        top, base = (
            np.full(len(points), limit) if raster is None else raster.sample(points[:, :2], self.frame)[:, 0]
            for raster, limit in ((self.top, np.inf), (self.base, -np.inf))
        )
        return np.select(
            [np.isnan(top) | np.isnan(base), top < base, points[:, 2] > top, points[:, 2] <= base],
            [Place.GAP, Place.CROSSED, Place.ABOVE, Place.BELOW],
            Place.BETWEEN,
        )

    def account(self, counts: np.ndarray, what: str) -> None:
        """Say what was left out, given how many cells or points are in each Place."""
        messages = {
            Place.ABOVE: tr("lie above TOP_SURFACE, and get no estimate."),
            Place.BELOW: tr("lie below BASE_SURFACE, and get no estimate."),
            Place.CROSSED: tr(
                "lie where TOP_SURFACE is below BASE_SURFACE, and get no estimate. Unless the layer pinches out "
                "there, check that the two are not swapped."
            ),
            Place.GAP: tr(
                "lie where a surface has no value, and get no estimate. To estimate them, extend the surface or "
                "fill its gaps."
            ),
        }
        share = tr("{count:,} of {total:,} {what}")
        said = {
            place: f"{share.format(count=counts[place], total=counts.sum(), what=what)} {message}"
            for place, message in messages.items()
            if counts[place]
        }
        if said and not counts[Place.BETWEEN]:
            opening = tr("Nothing lies between the surfaces. Check their elevations, units and CRS.")
            raise InputError(" ".join([opening, *said.values()]))
        for place, text in said.items():
            (self.journal.warn if place >= Place.CROSSED else self.journal.note)(text)


def count(places: np.ndarray) -> np.ndarray:
    return np.bincount(places, minlength=len(Place))


def declare() -> list[kinds.Parameter]:
    help = tr("In 3D, a raster of elevations. Only cells with their centre {side} it are estimated.")
    return [
        kinds.raster("TOP_SURFACE", tr("Top surface"), help.format(side=tr("below"))),
        kinds.raster("BASE_SURFACE", tr("Base surface"), help.format(side=tr("above"))),
    ]


def read(run: Run, frame: Frame, dimension: int) -> Surfaces | None:
    if dimension == 2:
        run.ignore(NAMES, NEEDS_3D)
    if dimension == 2 or not any(map(run.given, NAMES)):
        return None
    return Surfaces(read_surface(run, NAMES[0]), read_surface(run, NAMES[1]), frame, run.journal)


def read_surface(run: Run, name: str) -> RasterSource | None:
    layer = run.raster(name)
    if layer is None:
        return None
    if layer.bandCount() > 1:
        message = tr("{name} has {count} bands. Give a raster with one band, of elevations.")
        raise InputError(message.format(name=name, count=layer.bandCount()))
    return RasterSource(layer)
