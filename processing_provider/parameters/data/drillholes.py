"""The Drillholes group: collar, survey and interval tables, read into holes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingParameterCrs

from ....algorithms.data.column_names import usual_column
from ....algorithms.data.drillholes.faults import Fault, announce
from ....algorithms.data.drillholes.holes import DipSign, Hole, Table, join_tables
from ... import compat
from ...inputs.frame import Crs, Frame, choose_frame, is_known
from ...inputs.table_rows import TableRows
from ...run import Run
from ...translation import tr
from .. import kinds


@dataclass(frozen=True)
class Drillholes:
    holes: list[Hole]
    faults: list[Fault]
    intervals: TableRows
    crs: Crs


def declare_tables() -> list[kinds.Parameter]:
    collar_help = tr("A row for each hole: its name, X, Y and Z, as fields or as a point.")
    survey_help = tr(
        "The hole, depth, azimuth and dip of each station. Blank: holes are straight, in the direction that "
        "the collars or the intervals give, or else vertical."
    )
    interval_help = tr("The hole, from, to, and the assays or logs.")
    crs_help = tr("For collars that are a plain table. Blank: a mine grid.")
    return [
        kinds.layer("COLLARS", tr("Collars"), collar_help, compat.TABLE_LAYER, required=True),
        kinds.layer("SURVEYS", tr("Surveys"), survey_help, compat.TABLE_LAYER),
        kinds.layer("INTERVALS", tr("Intervals"), interval_help, compat.TABLE_LAYER, required=True),
        kinds.described(QgsProcessingParameterCrs("CRS", tr("CRS of the collars"), optional=True), crs_help),
    ]


def declare_columns() -> list[kinds.Parameter]:
    columns = [
        ("COLLARS", "HOLE_FIELD", tr("Collars: hole")),
        ("COLLARS", "X_FIELD", tr("Collars: X")),
        ("COLLARS", "Y_FIELD", tr("Collars: Y")),
        ("COLLARS", "Z_FIELD", tr("Collars: elevation")),
        ("COLLARS", "COLLAR_AZIMUTH_FIELD", tr("Collars: azimuth of unsurveyed holes")),
        ("COLLARS", "COLLAR_DIP_FIELD", tr("Collars: dip of unsurveyed holes")),
        ("SURVEYS", "SURVEY_HOLE_FIELD", tr("Surveys: hole")),
        ("SURVEYS", "DEPTH_FIELD", tr("Surveys: depth")),
        ("SURVEYS", "AZIMUTH_FIELD", tr("Surveys: azimuth")),
        ("SURVEYS", "DIP_FIELD", tr("Surveys: dip")),
        ("INTERVALS", "INTERVAL_HOLE_FIELD", tr("Intervals: hole")),
        ("INTERVALS", "FROM_FIELD", tr("Intervals: from")),
        ("INTERVALS", "TO_FIELD", tr("Intervals: to")),
    ]
    help = tr("Blank: found by its usual English, Portuguese or Spanish name.")
    return [
        kinds.choice(
            "DIP_SIGN",
            tr("Sign of the dip"),
            tr("Set it if most holes were drilled upwards, as they may be underground."),
            [tr("Most holes point down"), tr("Negative is down"), tr("Positive is down")],
        ),
        *(kinds.field(name, label, help, parent) for parent, name, label in columns),
    ]


def read(run: Run) -> Drillholes:
    collars, crs = _collars(run)
    surveys = None
    if run.given("SURVEYS"):
        roles = {"DEPTH_FIELD": "depth", "AZIMUTH_FIELD": "azimuth", "DIP_FIELD": "dip"}
        surveys = _table(run, TableRows(run, "SURVEYS"), "SURVEY_HOLE_FIELD", roles)
    rows = TableRows(run, "INTERVALS")
    intervals = _table(run, rows, "INTERVAL_HOLE_FIELD", {"FROM_FIELD": "from", "TO_FIELD": "to"})
    intervals = _with_directions(run, rows, intervals)
    holes, faults = join_tables(collars, surveys, intervals, DipSign(run.choice("DIP_SIGN")), run.journal)
    announce(faults, run.journal)
    return Drillholes(holes, faults, rows, crs)


def hole_name(cell: object) -> str | None:
    """The number 12.0 in one table is the hole '12' of another."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return None if cell is None or cell != cell else str(cell)


def _table(run: Run, rows: TableRows, hole: str, roles: dict[str, str]) -> Table:
    names = list(map(hole_name, rows.cells(rows.require(hole, "hole"))))
    numbers = np.column_stack(
        [_numbers(run, rows, role, rows.require(name, role)) for name, role in roles.items()]
    )
    _note_columns(run, rows, ["hole", *roles.values()])
    return Table(names, numbers)


def _with_directions(run: Run, rows: TableRows, intervals: Table) -> Table:
    """A flat export repeats the hole's azimuth and dip on each of its intervals."""
    fields = {role: usual_column(role, rows.names) for role in ("azimuth", "dip")}
    if fields["dip"] is None:
        return intervals
    angles = [_numbers(run, rows, role, field) for role, field in fields.items()]
    return Table(intervals.holes, np.column_stack([intervals.numbers, *angles]))


def _numbers(run: Run, rows: TableRows, role: str, field: str | None) -> np.ndarray:
    """A code such as -99 is no depth and no dip, but would pass for an azimuth. 0 is always north."""
    return rows.numbers(field, (run.number("MISSING_VALUE") or None) if role == "azimuth" else None)


def _collars(run: Run) -> tuple[Table, Crs]:
    rows, code = TableRows(run, "COLLARS"), run.number("MISSING_VALUE")
    names = list(map(hole_name, rows.cells(rows.require("HOLE_FIELD", "hole"))))
    points, roles = rows.points.copy(), ["hole"]
    from_fields = not rows.has_points or run.given("X_FIELD") or run.given("Y_FIELD")
    if from_fields:
        points[:, 0] = rows.numbers(rows.require("X_FIELD", "x"), code)
        points[:, 1] = rows.numbers(rows.require("Y_FIELD", "y"), code)
        roles += ["X", "Y"]
    # Many formats give every point a Z of 0, so a field comes first.
    if z_field := (rows.find if np.isfinite(points[:, 2]).any() else rows.require)("Z_FIELD", "z"):
        points[:, 2] = rows.numbers(z_field, code)
        roles.append("Z")
    aims = {
        "azimuth": rows.find("COLLAR_AZIMUTH_FIELD", "azimuth"),
        "dip": rows.find("COLLAR_DIP_FIELD", "dip"),
    }
    _note_columns(run, rows, roles + [role for role, field in aims.items() if field])
    frame = _frame(run, rows, points, from_fields)
    numbers = np.column_stack(
        [frame.transform(points, frame.layer_crs), *(_numbers(run, rows, *aim) for aim in aims.items())]
    )
    return Table(names, numbers), frame.crs


def _frame(run: Run, rows: TableRows, points: np.ndarray, from_fields: bool) -> Frame:
    stated, working = run.crs("CRS"), run.crs("WORKING_CRS")
    own = rows.crs if rows.has_points and is_known(rows.crs) else Crs()
    crs = stated if stated.isValid() and (from_fields or not own.isValid()) else own
    if stated.isValid() and crs != stated:
        run.journal.warn(
            tr("CRS was ignored: the collars' points have their own. To change it, set WORKING_CRS.")
        )
    plan = points[np.isfinite(points).all(axis=1), :2]
    frame = choose_frame(plan, crs, working, run.context.transformContext(), run.journal)
    run.journal.note(
        tr("Depths and elevations are taken to be in the units of X and Y, and north is grid north.")
    )
    return frame


def _note_columns(run: Run, rows: TableRows, roles: list[str]) -> None:
    columns = ", ".join(f"{role} = '{field}'" for role, field in zip(roles, rows.used))
    run.journal.note(tr("{name} was read with {columns}.").format(name=rows.name, columns=columns))
