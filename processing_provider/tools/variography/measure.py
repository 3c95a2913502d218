"""The Measure group: how the difference between two samples is measured."""

from __future__ import annotations

from ...parameters import kinds

MEASURES = (
    "Semivariogram",
    "Indicator semivariogram",
    "Cressie–Hawkins",
    "Pairwise relative",
    "Covariance",
    "Correlogram",
)


def declare() -> list[kinds.Parameter]:
    help = (
        "If a few high values make the semivariogram erratic, try the pairwise relative, the correlogram or "
        "Cressie–Hawkins."
    )
    cutoff = "The indicator is 1 at or below this value, and 0 above it. Blank: the median."
    return [
        kinds.choice("MEASURE", "Measure", help, MEASURES),
        kinds.number("CUTOFF", "Cutoff, for the indicator", cutoff),
    ]
