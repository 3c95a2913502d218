"""The Weights group: how much each sample counts in a mean, a histogram or proportions."""

from __future__ import annotations

from . import kinds


def declare() -> list[kinds.Parameter]:
    return kinds.advanced(
        kinds.field(
            "WEIGHT_FIELD",
            "Declustering weights",
            "How much each sample counts in the mean, histogram or proportions, such as the weights from "
            "'Decluster'. Blank: crowded samples are given less weight automatically.",
        ),
        kinds.flag(
            "EQUAL_WEIGHTS",
            "Do not decluster",
            "Every sample counts the same in the mean, histogram or proportions, however crowded.",
        ),
    )
