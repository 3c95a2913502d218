"""Height within a layer, which lays a folded or draped layer flat. Up stays up in every method."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..statistics.groups import by_group, group_numbers


class Correlation(IntEnum):
    """Which levels of two holes are taken to be the same."""

    PROPORTIONAL = 0
    FROM_TOP = 1
    FROM_BASE = 2


@dataclass(frozen=True)
class Flattening:
    """`top` and `base` are the layer's elevations at each point, NaN where unknown."""

    method: Correlation
    top: np.ndarray
    base: np.ndarray
    mean_thickness: float = np.nan

    @property
    def stretch(self) -> np.ndarray:
        """True height for each unit of stratigraphic height; NaN where the layer has no thickness."""
        thickness = self.top - self.base
        if self.method is Correlation.PROPORTIONAL:
            return np.where(thickness > 0, thickness / self.mean_thickness, np.nan)
        return np.where(thickness <= 0, np.nan, 1.0)

    def height(self, elevation: np.ndarray) -> np.ndarray:
        return (elevation - self.datum) / self.stretch

    def elevation(self, height: np.ndarray) -> np.ndarray:
        return self.datum + height * self.stretch

    @property
    def datum(self) -> np.ndarray:
        return self.top if self.method is Correlation.FROM_TOP else self.base


def hole_contacts(holes: np.ndarray, ends: np.ndarray, in_layer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the highest and lowest of the `ends` (rows, 2) among its hole's rows in the layer."""
    ends = np.where(in_layer[:, None], ends, np.nan)
    holes = group_numbers(holes)
    return by_group(holes, ends.max(axis=1), "max")[holes], by_group(holes, ends.min(axis=1), "min")[holes]


def mean_thickness(thickness: np.ndarray, places: np.ndarray) -> float:
    """Each place (a hole) counts once: thick holes have more samples, and would otherwise weigh more."""
    means = by_group(group_numbers(places), np.where(thickness > 0, thickness, np.nan), "mean")
    return float(np.nanmean(means)) if np.isfinite(means).any() else np.nan
