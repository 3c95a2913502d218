"""The Model group for several variables: a coregionalization from a file, from text, or fitted."""

from __future__ import annotations

from ...algorithms.variography.formats.coregionalization_text import EXAMPLE
from . import kinds, model


def declare() -> list[kinds.Parameter]:
    file_parameter, text_parameter = model.declare()
    text_help = f"A matrix for each sill, as in '{EXAMPLE}'. One variable's model gives its shape to all."
    return [
        file_parameter,
        kinds.described(text_parameter, text_help),
        *kinds.advanced(
            kinds.choice(
                "MODEL_TYPE",
                "Model to fit",
                "The linear model lets correlations change with distance. The intrinsic one is simpler.",
                ["Linear model of coregionalization", "Intrinsic model: one shape for all"],
            )
        ),
    ]
