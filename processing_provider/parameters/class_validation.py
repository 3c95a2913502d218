"""The outputs of the Validation group for classes. Its settings are those of `validation`."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ...algorithms.validation.contingency import CLASS_STATISTICS, ClassComparison, advise_on_classes
from ..outputs.layers import write_rows
from ..outputs.styles import Ramp
from ..run import Run
from ..translation import tr
from . import kinds
from .categories import Categories


def declare_outputs() -> list[kinds.Declaration]:
    help = tr("Each sample's class and probabilities, estimated from the other samples.")
    return [
        kinds.layer_output("CROSS_VALIDATION", tr("Cross-validation"), help),
        *(QgsProcessingOutputNumber(name.upper(), tr(label)) for name, label in CLASS_STATISTICS.items()),
    ]


def publish(run: Run, categories: Categories, comparison: ClassComparison) -> None:
    """Write the statistics, their warnings and CROSS_VALIDATION."""
    statistics, survey = comparison.statistics(), categories.survey
    run.results.update(
        {name.upper(): value if math.isfinite(value) else None for name, value in statistics.items()}
    )
    advise_on_classes(categories.title, statistics, len(survey.samples), run.journal)
    if run.wants("CROSS_VALIDATION"):
        names = np.array(categories.names, dtype=object)
        columns = {
            "observed": names[comparison.shares.argmax(axis=1)],
            "estimate": np.where(comparison.known, names[comparison.probabilities.argmax(axis=1)], None),
            "error": comparison.error,
            **dict(zip(categories.fields, comparison.probabilities.T)),
        }
        title = tr("{field} cross-validation").format(field=categories.title)
        colouring = "error", Ramp.PROBABILITY
        write_rows(run, "CROSS_VALIDATION", title, survey.rows, columns, survey.samples.rows, colouring)
