"""The settings of ordinary kriging with a SUPPORT_FIELD."""

from __future__ import annotations

from ...parameters import kinds, support


def declare() -> list[kinds.Parameter]:
    return [
        *support.declare(),
        *kinds.advanced(
            kinds.flag(
                "OWN_SUPPORT_MODEL",
                "Fit the support its own model",
                "With a support, the main model is that of grade × support. By default the support shares it, "
                "which keeps the ratio steady.",
            ),
            kinds.text(
                "SUPPORT_MODEL_TEXT",
                "The support's own model, as text",
                "Written like the main model. Blank: the main model, or a fitted one if that is ticked.",
            ),
        ),
    ]


def declare_outputs() -> list[kinds.Parameter]:
    help = "The kriged length, thickness or mass, when there is a support field."
    return [kinds.raster_output("OUTPUT_SUPPORT", "Estimated support", help)]
