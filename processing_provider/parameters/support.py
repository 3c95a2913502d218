"""The Support group: the length, thickness or mass that each sample's grade stands for."""

from __future__ import annotations

from . import kinds


def declare() -> list[kinds.Parameter]:
    help = (
        "The length, thickness or mass that each grade stands for. Grade × support and support are both kriged, "
        "and then divided, so that large samples count for more. Blank: all samples count the same."
    )
    return kinds.advanced(kinds.field("SUPPORT_FIELD", "Support (length, thickness or mass)", help))
