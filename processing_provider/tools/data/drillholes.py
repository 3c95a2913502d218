"""The parameters for collar, survey and interval tables."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterCrs

from ... import compat
from ...parameters import kinds


def declare_tables() -> list[kinds.Parameter]:
    collar_help = "A row for each hole: its name, X, Y and Z, as fields or as a point."
    survey_help = (
        "The hole, depth, azimuth and dip of each station. Blank: holes are straight, in the direction that "
        "the collars or the intervals give, or else vertical."
    )
    interval_help = "The hole, from, to, and the assays or logs."
    crs_help = "For collars that are a plain table. Blank: a mine grid."
    return [
        kinds.layer("COLLARS", "Collars", collar_help, compat.TABLE_LAYER, required=True),
        kinds.layer("SURVEYS", "Surveys", survey_help, compat.TABLE_LAYER),
        kinds.layer("INTERVALS", "Intervals", interval_help, compat.TABLE_LAYER, required=True),
        kinds.described(QgsProcessingParameterCrs("CRS", "CRS of the collars", optional=True), crs_help),
    ]


def declare_variables() -> list[kinds.Parameter]:
    category_help = "Such as rock type. Each class becomes a field with its share of the composite."
    return [
        kinds.fields("FIELDS", "Fields to average", "Blank: every field that holds numbers.", "INTERVALS"),
        kinds.fields("CATEGORY_FIELDS", "Category fields", category_help, "INTERVALS"),
        kinds.field("DOMAIN_FIELD", "Domain field", "No composite crosses a change in it.", "INTERVALS"),
    ]


def declare_columns() -> list[kinds.Parameter]:
    columns = [
        ("COLLARS", "HOLE_FIELD", "Collars: hole"),
        ("COLLARS", "X_FIELD", "Collars: X"),
        ("COLLARS", "Y_FIELD", "Collars: Y"),
        ("COLLARS", "Z_FIELD", "Collars: elevation"),
        ("COLLARS", "COLLAR_AZIMUTH_FIELD", "Collars: azimuth of unsurveyed holes"),
        ("COLLARS", "COLLAR_DIP_FIELD", "Collars: dip of unsurveyed holes"),
        ("SURVEYS", "SURVEY_HOLE_FIELD", "Surveys: hole"),
        ("SURVEYS", "DEPTH_FIELD", "Surveys: depth"),
        ("SURVEYS", "AZIMUTH_FIELD", "Surveys: azimuth"),
        ("SURVEYS", "DIP_FIELD", "Surveys: dip"),
        ("INTERVALS", "INTERVAL_HOLE_FIELD", "Intervals: hole"),
        ("INTERVALS", "FROM_FIELD", "Intervals: from"),
        ("INTERVALS", "TO_FIELD", "Intervals: to"),
    ]
    help = "Blank: found by its usual English, Portuguese or Spanish name."
    return [
        kinds.choice(
            "DIP_SIGN",
            "Sign of the dip",
            "Set it if most holes were drilled upwards, as they may be underground.",
            ["Most holes point down", "Negative is down", "Positive is down"],
        ),
        *(kinds.field(name, label, help, parent) for parent, name, label in columns),
    ]
