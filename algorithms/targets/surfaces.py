"""Top and base surfaces: rasters of elevation that limit a 3D result, as the mask does in plan."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..rasters.raster import Raster
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..space.frame import Frame


class Place(IntEnum):
    BETWEEN = 0
    ABOVE = 1
    BELOW = 2
    CROSSED = 3
    GAP = 4


@dataclass(frozen=True)
class Surfaces:
    top: Raster | None
    base: Raster | None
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
            Place.ABOVE: "lie above TOP_SURFACE, and get no estimate.",
            Place.BELOW: "lie below BASE_SURFACE, and get no estimate.",
            Place.CROSSED: "lie where TOP_SURFACE is below BASE_SURFACE, and get no estimate. Unless the layer "
            "pinches out there, check that the two are not swapped.",
            Place.GAP: "lie where a surface has no value, and get no estimate. To estimate them, extend the "
            "surface or fill its gaps.",
        }
        share = "{count:,} of {total:,} {what}"
        said = {
            place: f"{share.format(count=counts[place], total=counts.sum(), what=what)} {message}"
            for place, message in messages.items()
            if counts[place]
        }
        if said and not counts[Place.BETWEEN]:
            opening = "Nothing lies between the surfaces. Check their elevations, units and CRS."
            raise InputError(" ".join([opening, *said.values()]))
        for place, text in said.items():
            (self.journal.warn if place >= Place.CROSSED else self.journal.note)(text)


def count_places(places: np.ndarray) -> np.ndarray:
    return np.bincount(places, minlength=len(Place))


def one_surface(raster: Raster | None, id: str) -> Raster | None:
    if raster and (bands := len(raster.names) * raster.grid.level_count) > 1:
        raise InputError(f"{id} has {bands} bands. Give a raster with one band, of elevations.")
    return raster
