"""The Composition group: fields that are parts of a whole, their closure and their partition."""

from __future__ import annotations

from ....algorithms.compositions.closure import ZERO_SHARE
from ...parameters import kinds, samples


def declare() -> list[kinds.Parameter]:
    """The Samples group with the parts as its fields, and then this group's own parameters."""
    help = "The parts of the whole, such as oxides and loss on ignition, or size fractions."
    fields = kinds.fields("FIELDS", "Parts", help, required=True)
    return [*samples.declare(fields), *declare_closure(), declare_partition()]


def declare_closure() -> list[kinds.Parameter]:
    return [
        kinds.number(
            "TOTAL",
            "Total of the parts",
            "The whole, in the parts' unit. Blank: 1, 100 or a million, found from the data.",
            minValue=0,
        ),
        kinds.choice(
            "CLOSURE",
            "Closure",
            "A remainder stands for all that was not analysed, and leaves the grades as they are. Parts that "
            "already sum to about the total have no room for one, and are rescaled.",
            ["Add a remainder", "Rescale to the total"],
        ),
        kinds.text(
            "UNITS",
            "Parts in other units",
            "For parts whose names give no unit, or a wrong one: Cu, Zn = ppm; Au = ppb. "
            "Results come back in each part's own unit.",
        ),
        *kinds.advanced(
            kinds.number(
                "ZERO_SHARE",
                "Share of the detection limit for zeros",
                "A zero has no logarithm. It becomes this share of the part's lowest positive value.",
                ZERO_SHARE,
                minValue=0.001,
                maxValue=1,
            )
        ),
    ]


def declare_partition() -> kinds.Parameter:
    help = (
        "Splits the parts in two, again and again, until each stands alone: Fe, SiO2 | remainder; Fe | SiO2. "
        "Rows of signs in the parts' order also work: + + -; + - 0. Blank: chosen from the data."
    )
    return kinds.advanced(kinds.text("PARTITION", "Partition into balances", help))[0]
