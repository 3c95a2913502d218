"""A layer's top and base, from rasters, fields or each hole's contacts, and the heights that lay it flat.

Up stays up in every method.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..notation import settings
from ..notation.numbers import quoted
from ..notation.settings import Settings
from ..rasters.raster import Raster
from ..runtime.errors import InputError
from ..runtime.journal import Journal, paced
from ..samples.rows import Rows
from ..samples.survey import Source
from ..space.frame import Frame
from ..statistics.groups import by_group, group_numbers, label_numbers
from ..targets.surfaces import one_surface
from .holes import hole_key, hole_name

SIDES = ("top", "base")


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


@dataclass(frozen=True)
class Seam:
    """`holes` numbers each row's hole, or without hole names its place in plan. An unknown surface is NaN."""

    z: np.ndarray
    top: np.ndarray
    base: np.ndarray
    holes: np.ndarray
    in_domain: np.ndarray
    stored_thickness: float | None


@dataclass(frozen=True)
class Contacts(Settings):
    top_surface: Raster | None = None
    base_surface: Raster | None = None
    domain_field: str | None = None
    domain: Sequence[str] = settings.names()
    hole_field: str | None = None
    top_field: str | None = None
    base_field: str | None = None

    def read(self, source: Source, method: Correlation, inverse: bool, journal: Journal) -> Seam:
        rows, fields = source.rows, self._fields(source, inverse, journal)
        rows.expect(list(fields.values()))
        numbers = {
            role: source.measurements(field, journal) for role, field in fields.items() if role != "hole"
        }
        z = numbers.get("z", rows.points[:, 2])
        if np.isnan(z).all():
            raise InputError(
                f"0 of {len(z):,} points have an elevation. Check the selection, and Z_FIELD or the points' Z."
            )
        holes, in_domain = _holes(rows, fields.get("hole"), journal), self._in_domain(rows, journal)
        sides = {side: self._surface(rows, side, numbers.get(side), journal) for side in SIDES}
        needed = {Correlation.FROM_TOP: ["top"], Correlation.FROM_BASE: ["base"]}.get(method, SIDES)
        if missing := [side for side in needed if sides[side] is None]:
            if inverse or "hole" not in fields:
                side, name = missing[0], missing[0].upper()
                hint = "" if inverse else " Or set HOLE_FIELD, to use each hole's own contacts."
                raise InputError(f"The layer's {side} is unknown. Set {name}_SURFACE or {name}_FIELD.{hint}")
            own = _own_contacts(z, numbers, holes, in_domain, missing, journal)
            takes = list(sides) if all(values is None for values in sides.values()) else missing
            sides.update({side: own[side] for side in takes})
        top, base = (np.full(len(z), np.nan) if values is None else values for values in sides.values())
        stored = np.unique(numbers.get("mean_thick", np.empty(0)))
        stored = stored[stored > 0]
        return Seam(z, top, base, holes, in_domain, float(stored[0]) if len(stored) == 1 else None)

    def _fields(self, source: Source, inverse: bool, journal: Journal) -> dict[str, str]:
        """The field for each role that has one: typed, or else named as Jazida's own tools name it."""
        rows = source.rows
        lower = {name.casefold(): name for name in rows.names}
        own = (*SIDES, "mean_thick") if inverse else ("z_from", "z_to", "length")
        found = {role: lower.get(role) for role in own}
        found["z"] = source.z_field or lower.get("strat_z" if inverse else "z")
        found["hole"] = rows.column_for(
            "hole", self.hole_field, [name for name in rows.names if name.casefold() == "id"]
        )
        found["top"], found["base"] = self.top_field or found.get("top"), self.base_field or found.get("base")
        heights = found["z"] or "the points' own Z"
        journal.note(f"Heights were read from {heights}.")
        return {role: field for role, field in found.items() if field}

    def _in_domain(self, rows: Rows, journal: Journal) -> np.ndarray:
        if not self.domain_field:
            if self.domain:
                raise InputError("DOMAIN needs the field that holds it. Set DOMAIN_FIELD.")
            return np.ones(len(rows), dtype=bool)
        labels = [(hole_name(cell) or "").strip() for cell in paced(rows.cells(self.domain_field), journal)]
        wanted, folded = [name.casefold() for name in self.domain], [label.casefold() for label in labels]
        if not wanted or not set(wanted) <= set(folded):
            raise InputError(
                f"Set DOMAIN to the layer's name in {self.domain_field}, which has {quoted(filter(None, labels))}."
            )
        return np.isin(folded, wanted)

    def _surface(
        self, rows: Rows, side: str, from_field: np.ndarray | None, journal: Journal
    ) -> np.ndarray | None:
        raster, typed, name = getattr(self, f"{side}_surface"), getattr(self, f"{side}_field"), side.upper()
        if (raster := one_surface(raster, f"{name}_SURFACE")) is None:
            return from_field
        if typed:
            journal.warn(f"{name}_FIELD was ignored, because {name}_SURFACE is set.")
        return raster.sample(rows.points[:, :2], Frame(rows.crs, rows.crs))[:, 0]


def _holes(rows: Rows, field: str | None, journal: Journal) -> np.ndarray:
    if field is None:
        return np.where(np.isfinite(rows.points[:, :2]).all(axis=1), group_numbers(rows.points[:, :2]), -1)
    return label_numbers([hole_key(hole_name(cell)) or None for cell in paced(rows.cells(field), journal)])


def _own_contacts(
    z: np.ndarray,
    numbers: dict[str, np.ndarray],
    holes: np.ndarray,
    in_domain: np.ndarray,
    sides: list[str],
    journal: Journal,
) -> dict[str, np.ndarray]:
    if "z_from" in numbers and "z_to" in numbers:
        ends, source = np.column_stack([numbers["z_from"], numbers["z_to"]]), "from z_from and z_to"
    elif "length" in numbers:
        ends = z[:, None] + np.outer(numbers["length"], [0.5, -0.5])
        source = "half a length above and below its samples, as in a vertical hole"
    else:
        ends, source = np.column_stack([z, z]), "at its highest and lowest samples"
    journal.note(f"Each hole's own contacts were used, {source}.")
    contacts = dict(zip(SIDES, hole_contacts(holes, ends, in_domain & (holes >= 0))))
    # A hole that stops in the layer has not found its contact.
    last = hole_contacts(holes, ends, holes >= 0)[1]
    if "base" in sides and not in_domain.all() and (stopped := set(holes[contacts["base"] == last])):
        journal.warn(
            f"{len(stopped):,} holes end within the layer, and their end was taken as its base. If they stopped "
            "short, give BASE_SURFACE, or measure from the top."
        )
    return contacts
