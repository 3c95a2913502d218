"""Reads points with the top and base of their layer: from rasters, from fields, or from each hole's contacts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....algorithms.data.assays import AssayRules, read_assays
from ....algorithms.data.column_names import usual_column
from ....algorithms.data.drillholes.holes import hole_key
from ....algorithms.data.drillholes.stratigraphy import Method, hole_contacts
from ....algorithms.data.groups import group_numbers, label_numbers
from ....algorithms.data.numbers import quoted
from ....algorithms.errors import InputError
from ....algorithms.journal import paced
from ...inputs.frame import Frame
from ...inputs.point_rows import PointRows
from ...run import Run
from ...translation import tr
from .. import kinds
from ..samples import read_rows
from ..surfaces import read_surface
from .drillholes import hole_name

# The fields that undoing reads, and the settings that replace each.
_STORED = {
    "strat_z": ("Z_FIELD",),
    "top": ("TOP_FIELD", "TOP_SURFACE"),
    "base": ("BASE_FIELD", "BASE_SURFACE"),
    "mean_thick": ("MEAN_THICKNESS",),
}


@dataclass(frozen=True)
class LayerRows:
    """`holes` numbers each row's hole, or without hole names its place in plan. An unknown surface is NaN."""

    rows: PointRows
    z: np.ndarray
    top: np.ndarray
    base: np.ndarray
    holes: np.ndarray
    in_domain: np.ndarray
    stored_thickness: float | None


def declare() -> list[kinds.Parameter]:
    raster_help = tr("A raster of elevations. Blank: a field, or else each hole's own contact.")
    field_help = tr("The surface's elevation at each point. To undo, blank is the field {name}.")
    domain_help = tr("Its name in the domain field; separate several by semicolons. Blank: the whole hole.")
    return [
        kinds.raster("TOP_SURFACE", tr("Top surface"), raster_help),
        kinds.raster("BASE_SURFACE", tr("Base surface"), raster_help),
        kinds.field("DOMAIN_FIELD", tr("Domain field"), tr("Tells which points belong to the layer.")),
        kinds.text("DOMAIN", tr("The layer's domain"), domain_help),
        *kinds.advanced(
            kinds.field("HOLE_FIELD", tr("Hole field"), tr("Blank: found by its usual name.")),
            kinds.field("TOP_FIELD", tr("Top field"), field_help.format(name="top")),
            kinds.field("BASE_FIELD", tr("Base field"), field_help.format(name="base")),
        ),
    ]


def read(run: Run, method: Method, inverse: bool) -> LayerRows:
    fields = _fields(run, inverse)
    rows = read_rows(run, "INPUT", list(dict.fromkeys(fields.values())))
    numbers = {
        role: read_assays(rows.cells[field], field, AssayRules(is_assay=False), run.journal)
        for role, field in fields.items()
        if role not in ("hole", "domain")
    }
    z = numbers.get("z", rows.points[:, 2])
    if np.isnan(z).all():
        message = tr(
            "0 of {count:,} points have an elevation. Check the selection, and Z_FIELD or the points' Z."
        )
        raise InputError(message.format(count=len(z)))
    holes, in_domain = _holes(run, rows, fields.get("hole")), _in_domain(run, rows, fields.get("domain"))
    sides = {side: _surface(run, rows, side, numbers.get(side)) for side in ("top", "base")}
    needed = {Method.FROM_TOP: ["top"], Method.FROM_BASE: ["base"]}.get(method, ["top", "base"])
    if missing := [side for side in needed if sides[side] is None]:
        if inverse or "hole" not in fields:
            message = tr("The layer's {side} is unknown. Set {name}_SURFACE or {name}_FIELD.")
            hint = "" if inverse else " " + tr("Or set HOLE_FIELD, to use each hole's own contacts.")
            raise InputError(message.format(side=missing[0], name=missing[0].upper()) + hint)
        own = _own_contacts(run, z, numbers, holes, in_domain, missing)
        takes = list(sides) if all(values is None for values in sides.values()) else missing
        sides.update({side: own[side] for side in takes})
    top, base = (np.full(len(z), np.nan) if values is None else values for values in sides.values())
    stored = np.unique(numbers.get("mean_thick", np.empty(0)))
    stored = stored[stored > 0]
    return LayerRows(rows, z, top, base, holes, in_domain, float(stored[0]) if len(stored) == 1 else None)


def _fields(run: Run, inverse: bool) -> dict[str, str]:
    """The field for each role that has one: typed, or else named as Jazida's own tools name it."""
    source = run.source("INPUT")
    names = [] if source is None else source.fields().names()
    own = ("top", "base", "mean_thick") if inverse else ("z_from", "z_to", "length")
    lower = {name.casefold(): name for name in names}
    if inverse:
        _refuse_namesakes(run, lower)
    found = {role: lower.get(role) for role in own}
    found.update(
        z=lower.get("strat_z" if inverse else "z"),
        hole=usual_column("hole", [n for n in names if n.casefold() != "id"]),
    )
    found.update(
        {
            role: typed
            for role in ("z", "hole", "domain", "top", "base")
            if (typed := run.text(f"{role.upper()}_FIELD"))
        }
    )
    run.journal.note(
        tr("Heights were read from {source}.").format(source=found["z"] or tr("the points' own Z"))
    )
    return {role: field for role, field in found.items() if field}


def _refuse_namesakes(run: Run, names: dict[str, str]) -> None:
    """Where a name was taken, flattening wrote `top_2`, and `top` is something else."""
    for name, settings in _STORED.items():
        if name in names and f"{name}_2" in names and not any(map(run.given, settings)):
            message = tr("The layer has both {first} and {second}. Set {setting} to say which to undo with.")
            raise InputError(
                message.format(first=names[name], second=names[f"{name}_2"], setting=settings[0])
            )


def _holes(run: Run, rows: PointRows, field: str | None) -> np.ndarray:
    if field is None:
        return np.where(np.isfinite(rows.points[:, :2]).all(axis=1), group_numbers(rows.points[:, :2]), -1)
    return label_numbers(
        [hole_key(hole_name(cell)) or None for cell in paced(rows.cells[field], run.journal)]
    )


def _in_domain(run: Run, rows: PointRows, field: str | None) -> np.ndarray:
    if field is None:
        if run.text("DOMAIN"):
            raise InputError(tr("DOMAIN needs the field that holds it. Set DOMAIN_FIELD."))
        return np.ones(len(rows), dtype=bool)
    labels = [(hole_name(cell) or "").strip() for cell in paced(rows.cells[field], run.journal)]
    wanted = [name.casefold() for name in run.names("DOMAIN")]
    folded = [label.casefold() for label in labels]
    if not wanted or not set(wanted) <= set(folded):
        message = tr("Set DOMAIN to the layer's name in {field}, which has {names}.")
        raise InputError(message.format(field=field, names=quoted(filter(None, labels))))
    return np.isin(folded, wanted)


def _surface(run: Run, rows: PointRows, side: str, from_field: np.ndarray | None) -> np.ndarray | None:
    raster = read_surface(run, f"{side.upper()}_SURFACE")
    if raster is None:
        return from_field
    if run.given(f"{side.upper()}_FIELD"):
        run.journal.warn(
            tr("{name}_FIELD was ignored, because {name}_SURFACE is set.").format(name=side.upper())
        )
    crs = rows.source.sourceCrs()
    return raster.sample(rows.points[:, :2], Frame(crs, crs, run.context.transformContext()))[:, 0]


def _own_contacts(
    run: Run,
    z: np.ndarray,
    numbers: dict[str, np.ndarray],
    holes: np.ndarray,
    in_domain: np.ndarray,
    sides: list[str],
) -> dict[str, np.ndarray]:
    if "z_from" in numbers and "z_to" in numbers:
        ends, source = np.column_stack([numbers["z_from"], numbers["z_to"]]), tr("from z_from and z_to")
    elif "length" in numbers:
        ends = z[:, None] + np.outer(numbers["length"], [0.5, -0.5])
        source = tr("half a length above and below its samples, as in a vertical hole")
    else:
        ends, source = np.column_stack([z, z]), tr("at its highest and lowest samples")
    run.journal.note(tr("Each hole's own contacts were used, {source}.").format(source=source))
    contacts = dict(zip(("top", "base"), hole_contacts(holes, ends, in_domain & (holes >= 0))))
    # A hole that stops in the layer has not found its contact.
    last = hole_contacts(holes, ends, holes >= 0)[1]
    if "base" in sides and not in_domain.all() and (stopped := set(holes[contacts["base"] == last])):
        message = tr(
            "{count:,} holes end within the layer, and their end was taken as its base. If they stopped short, "
            "give BASE_SURFACE, or measure from the top."
        )
        run.journal.warn(message.format(count=len(stopped)))
    return contacts
