"""The Samples group: a point layer, its fields, and the rules for reading them."""

from __future__ import annotations

from . import kinds


def declare(*fields: kinds.Parameter) -> list[kinds.Parameter]:
    """The group's parameters. A tool passes its own field parameters if FIELD is not what it needs."""
    field_help = "The variable. A text field may hold numbers such as 1,5 or <0.5."
    crs_help = (
        "The projected CRS in which distances are measured and rasters are made. Blank: the layer's own, or for "
        "longitude and latitude a suitable one in metres."
    )
    return [
        kinds.layer("INPUT", "Samples", "A point layer of samples.", required=True),
        *(fields or [kinds.field("FIELD", "Field", field_help, required=True)]),
        kinds.field(
            "Z_FIELD", "Elevation field, for 3D", "Makes the run 3D. Use the same units as for X and Y."
        ),
        *kinds.advanced(
            kinds.choice(
                "BELOW_DETECTION",
                "Values below the detection limit",
                "What a value such as <0.5 counts as.",
                ["Half the limit", "The limit", "Skip the sample"],
            ),
            kinds.flag(
                "ND_BELOW_DETECTION",
                "ND means below detection",
                "Otherwise ND is a missing value. The limit is the field's lowest.",
            ),
            kinds.choice(
                "NEGATIVES",
                "Negative values",
                "Some laboratories write -0.5 for <0.5.",
                ["Keep them", "They mean below detection", "Skip the sample"],
            ),
            declare_missing_value(),
            kinds.choice(
                "DUPLICATES",
                "Samples at one location",
                "Kriging needs one value for each location.",
                ["Their mean", "The first", "The highest", "The lowest", "Stop with an error"],
            ),
            kinds.crs("WORKING_CRS", "Working CRS", crs_help),
        ),
    ]


def declare_missing_value() -> kinds.Parameter:
    return kinds.number("MISSING_VALUE", "Missing-value code", "A number that means no value, such as -999.")


def declare_elements(help: str) -> list[kinds.Parameter]:
    """For one or many assay fields, each on its own."""
    single = kinds.field("FIELD", "One more field", "For scripts and models that pass a single field.")
    return declare(kinds.fields("FIELDS", "Fields", help), *kinds.advanced(single))


def declare_rows(*fields: kinds.Parameter) -> list[kinds.Parameter]:
    """For a tool that takes each row by itself, wherever it lies."""
    return [each for each in declare(*fields) if each.name() not in ("Z_FIELD", "DUPLICATES", "WORKING_CRS")]
