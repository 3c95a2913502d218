"""A coordinate reference system, as the core sees it. QGIS provides one, and so does pyproj."""

from __future__ import annotations

import numpy as np

WGS84 = "EPSG:4326"


class Crs:
    """Two that are the same system are equal. Where there is none, as on a mine grid, the core has None."""

    name: str  # for people
    proj: str
    is_geographic: bool
    units: str  # as model files record them, such as "meters"
    metres: float  # in one unit
    area: tuple[float, float, float, float] | None  # of use, in degrees: west, south, east and north

    @property
    def is_mercator(self) -> bool:
        return not {"+proj=merc", "+proj=webmerc"}.isdisjoint(self.proj.split())

    def another(self, definition: str) -> Crs:
        """That of an EPSG code or a PROJ string, from the same provider."""
        raise NotImplementedError

    def transformed(self, points: np.ndarray, destination: Crs) -> np.ndarray:
        """Finite points (n, 2) in another system. Those that fail are not finite."""
        raise NotImplementedError
