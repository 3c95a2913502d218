"""How pairs of samples are compared: by what measure, and at which distances and directions."""

from __future__ import annotations

from ....algorithms.variography.experimental.lags import MAX_LAGS
from ....algorithms.variography.experimental.study import MAX_DIRECTIONS
from ...parameters import kinds

MEASURES = (
    "Semivariogram",
    "Indicator semivariogram",
    "Cressie–Hawkins",
    "Pairwise relative",
    "Covariance",
    "Correlogram",
)


def declare_measure() -> list[kinds.Parameter]:
    help = (
        "If a few high values make the semivariogram erratic, try the pairwise relative, the correlogram or "
        "Cressie–Hawkins."
    )
    cutoff = "The indicator is 1 at or below this value, and 0 above it. Blank: the median."
    return [
        kinds.choice("MEASURE", "Measure", help, MEASURES),
        kinds.number("CUTOFF", "Cutoff, for the indicator", cutoff),
    ]


def declare_lags() -> list[kinds.Parameter]:
    lag = (
        "The width of a distance class, in the working units. Blank: about the sample spacing, and a large "
        "survey uses a random share of its pairs."
    )
    count = "Blank: enough to reach up to half-way across the samples."
    return [
        kinds.length("LAG", "Lag distance", lag),
        kinds.integer("LAGS", "Number of lags", count, minValue=0, maxValue=MAX_LAGS),
    ]


def declare_vertical_bandwidth() -> kinds.Parameter:
    help = "In 3D, how far a pair may reach out of the plane of the directions. Blank: one vertical lag."
    return kinds.length("VERTICAL_BANDWIDTH", "Vertical bandwidth", help)


def declare() -> list[kinds.Parameter]:
    directions = (
        "Evenly spaced from north; 1 takes all directions together. Use 4 or more to see anisotropy. In 3D, "
        "2 or more also add the vertical."
    )
    return [
        *declare_lags(),
        kinds.integer(
            "DIRECTIONS", "Number of directions", directions, 1, minValue=1, maxValue=MAX_DIRECTIONS
        ),
        *kinds.advanced(
            kinds.length(
                "LAG_TOLERANCE",
                "Lag tolerance",
                "Centres the classes on multiples of the lag, as in GSLIB. Blank: they start at 0, as in gstat.",
            ),
            kinds.number("AZIMUTH", "First azimuth", "Degrees clockwise from north.", 0.0),
            kinds.number(
                "DIP",
                "Dip",
                "In 3D, tilts the plane of the directions along the first azimuth. Negative is downwards.",
                0.0,
                minValue=-90,
                maxValue=90,
            ),
            kinds.number(
                "ANGLE_TOLERANCE",
                "Angular tolerance",
                "Degrees to each side of a direction. Blank: half the angle between directions.",
                minValue=0,
                maxValue=90,
            ),
            kinds.length(
                "BANDWIDTH",
                "Horizontal bandwidth",
                "How far a pair may reach to either side of a direction. Blank: no limit.",
            ),
            declare_vertical_bandwidth(),
            kinds.length(
                "VERTICAL_LAG",
                "Vertical and downhole lag",
                "Blank: about the spacing of samples down a hole.",
            ),
        ),
    ]
