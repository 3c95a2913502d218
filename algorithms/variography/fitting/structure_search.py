"""Builds a model one structure at a time, trying each shape from the best of many starts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...runtime.journal import Journal
from ..ellipsoid import Ellipsoid
from ..model import ZONAL_RATIO, Model, Structure
from .fit_points import RANGES, Points
from .least_squares import LONGEST_RANGE, NUGGET, Fit, Parameter, adjust, solve_sills

MAX_STRUCTURES = 3
# Neighbouring lags share their samples, so Akaike's criterion flatters an elaborate model, which then kriges
# worse than a plain one. Each extra parameter has to lower the criterion by this much.
DECISIVE = 10.0


def merit(fit: Fit) -> float:
    """Lower is better."""
    return fit.aic + fit.penalty + DECISIVE * fit.parameters


@dataclass(frozen=True)
class StructureSearch:
    """`geometry` names the ranges and angles to fit. The nugget is held if it is given."""

    points: Points
    shapes: Sequence[str]
    geometry: Sequence[str]
    nugget: float | None
    journal: Journal

    def fits(self, structures: int | None) -> list[Fit]:
        """The best fit with this many structures, or else with each number for as long as more help."""
        found: list[Fit] = []
        for count in range(1, (structures or MAX_STRUCTURES) + 1):
            with self.journal.stage((count - 1) / MAX_STRUCTURES, count / MAX_STRUCTURES):
                fit = self._extended(found[-1].model.structures if found else ())
                # The earlier structures had to explain everything alone, and may now want other shapes.
                for _ in range(count - 1):
                    fit = min(fit, self._extended(fit.model.structures[1:]), key=merit)
                fit = self._zonal(fit)
            if (
                found
                and not structures
                and (fit.aic > found[-1].aic or 2 * fit.parameters > len(self.points.weights))
            ):
                break
            found.append(fit)
        return found[-1:] if structures else found

    @property
    def _locked(self) -> list[Parameter]:
        return [] if self.nugget is None else [NUGGET]

    def _extended(self, others: tuple[Structure, ...]) -> Fit:
        fits = []
        for shape in self.shapes:
            starts = [
                Model(self.nugget or 0.0, (*others, Structure(shape, 1.0, ellipsoid)))
                for ellipsoid in self._starts()
            ]
            start = min(
                starts, key=lambda m: float(np.linalg.norm(solve_sills(m, self.points, self._locked)[1]))
            )
            fits.append(adjust(start, self.points, self.journal, self._locked, self.geometry))
        return min(fits, key=merit)

    def _starts(self) -> Iterator[Ellipsoid]:
        """A coarse lattice of ellipsoids. Least squares then moves the ranges and angles continuously."""
        shortest, thinnest = self.points.shortest("minor"), self.points.shortest("vertical")
        longest = self.points.distance.max()
        plans = [(1.0, 0.0)]
        if "minor" in self.geometry:
            plans += [(0.35, azimuth) for azimuth in range(0, 180, 30 if "azimuth" in self.geometry else 90)]
        flattenings = (1.0, 0.2, 0.04, 0.008) if "vertical" in self.geometry[1:] else (1.0,)
        for major, (ratio, azimuth), flattening in product(
            np.geomspace(1.5 * shortest, 2 * longest, 8), plans, flattenings
        ):
            yield Ellipsoid(major, max(major * ratio, shortest), max(major * flattening, thinnest), azimuth)

    def _zonal(self, fit: Fit) -> Fit:
        """Where a structure never rises along an axis, make that range endless, if it then fits better.

        One structure always stays finite, for a search to follow.
        """
        limit = LONGEST_RANGE * self.points.distance.max()
        structures, locked = list(fit.model.structures), self._locked
        for k, structure in enumerate(structures):
            fitted = {name: getattr(structure.ellipsoid, name) for name in RANGES if name in self.geometry}
            endless = [name for name, length in fitted.items() if length > 0.99 * limit]
            if len(endless) < len(fitted):
                if "major" in endless and "minor" not in fitted:
                    endless.append("minor")
                stretched = dict.fromkeys(endless, 2 * ZONAL_RATIO * limit)
                structures[k] = replace(structure, ellipsoid=replace(structure.ellipsoid, **stretched))
                locked += [(k, name) for name in endless]
        if not 0 < len({k for k, _ in locked if k is not None}) < len(structures):
            return fit
        model = replace(fit.model, structures=tuple(structures))
        return min(fit, adjust(model, self.points, self.journal, locked, self.geometry), key=merit)
