"""The Lags group: the distances and directions at which pairs of samples are compared."""

from __future__ import annotations

from dataclasses import replace

from ....algorithms.variography.experimental.lags import MAX_LAGS
from ....algorithms.variography.experimental.study import Plan
from ...run import Run
from ...translation import tr
from .. import kinds

MAX_DIRECTIONS = 36


def declare_lags() -> list[kinds.Parameter]:
    lag = tr(
        "The width of a distance class, in the working units. Blank: about the sample spacing, and a large "
        "survey uses a random share of its pairs."
    )
    count = tr("Blank: enough to reach up to half-way across the samples.")
    return [
        kinds.length("LAG", tr("Lag distance"), lag),
        kinds.integer("LAGS", tr("Number of lags"), count, minValue=0, maxValue=MAX_LAGS),
    ]


def declare_vertical_bandwidth() -> kinds.Parameter:
    help = tr("In 3D, how far a pair may reach out of the plane of the directions. Blank: one vertical lag.")
    return kinds.length("VERTICAL_BANDWIDTH", tr("Vertical bandwidth"), help)


def declare() -> list[kinds.Parameter]:
    directions = tr(
        "Evenly spaced from north; 1 takes all directions together. Use 4 or more to see anisotropy. In 3D, "
        "2 or more also add the vertical."
    )
    return [
        *declare_lags(),
        kinds.integer(
            "DIRECTIONS", tr("Number of directions"), directions, 1, minValue=1, maxValue=MAX_DIRECTIONS
        ),
        *kinds.advanced(
            kinds.length(
                "LAG_TOLERANCE",
                tr("Lag tolerance"),
                tr(
                    "Centres the classes on multiples of the lag, as in GSLIB. Blank: they start at 0, as in gstat."
                ),
            ),
            kinds.number("AZIMUTH", tr("First azimuth"), tr("Degrees clockwise from north."), 0.0),
            kinds.number(
                "DIP",
                tr("Dip"),
                tr(
                    "In 3D, tilts the plane of the directions along the first azimuth. Negative is downwards."
                ),
                0.0,
                minValue=-90,
                maxValue=90,
            ),
            kinds.number(
                "ANGLE_TOLERANCE",
                tr("Angular tolerance"),
                tr("Degrees to each side of a direction. Blank: half the angle between directions."),
                minValue=0,
                maxValue=90,
            ),
            kinds.length(
                "BANDWIDTH",
                tr("Horizontal bandwidth"),
                tr("How far a pair may reach to either side of a direction. Blank: no limit."),
            ),
            declare_vertical_bandwidth(),
            kinds.length(
                "VERTICAL_LAG",
                tr("Vertical and downhole lag"),
                tr("Blank: about the spacing of samples down a hole."),
            ),
        ),
    ]


def read_lags(run: Run) -> Plan:
    """For a tool with only `declare_lags` and `declare_vertical_bandwidth`."""
    return Plan(
        run.length("LAG"), run.integer("LAGS") or None, vertical_bandwidth=run.length("VERTICAL_BANDWIDTH")
    )


def read(run: Run) -> Plan:
    return replace(
        read_lags(run),
        lag_tolerance=run.length("LAG_TOLERANCE"),
        directions=run.integer("DIRECTIONS") or 1,
        azimuth=run.number("AZIMUTH") or 0.0,
        dip=run.number("DIP") or 0.0,
        angle_tolerance=run.length("ANGLE_TOLERANCE"),
        bandwidth=run.length("BANDWIDTH"),
        vertical_lag=run.length("VERTICAL_LAG"),
    )
