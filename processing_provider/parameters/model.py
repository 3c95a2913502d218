"""The Model group: a variogram model from a file, from text, or fitted to the samples."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputString

from . import kinds


def declare() -> list[kinds.Parameter]:
    return [
        kinds.model_file(
            "MODEL",
            "Variogram model file",
            "A model saved by a Jazida tool. With no file and no text, a model is fitted to the samples.",
        ),
        kinds.text(
            "MODEL_TEXT",
            "Variogram model as text",
            "For example: 0.1 nugget + 0.5 spherical(300, 120, azimuth=30) + 0.4 exponential(2000)",
        ),
    ]


def declare_outputs(name: str = "OUTPUT_MODEL", by_default: bool = False) -> list[kinds.Declaration]:
    help = "The model that was used, to edit or to use again."
    return [
        kinds.file_output(name, "Variogram model", help, kinds.MODEL_FILES, by_default),
        QgsProcessingOutputString("OUTPUT_MODEL_TEXT", "Variogram model as text"),
    ]
