"""The Drift group: a polynomial trend, and external variables known at the samples and the targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...algorithms.errors import InputError
from ..run import Run
from ..translation import tr
from . import kinds
from .covariates import Covariates
from .raster_source import RasterSource
from .samples import Survey


@dataclass(frozen=True)
class DriftInput:
    """`survey` keeps the samples at which the drift is known, and `at_samples` has its values there."""

    survey: Survey
    degree: int
    covariates: Covariates
    at_samples: np.ndarray | None


def declare() -> list[kinds.Parameter]:
    return [
        kinds.rasters(
            "DRIFT_RASTERS",
            tr("Drift rasters"),
            tr(
                "Grids that the variable follows, such as elevation or a geophysical survey. Every band is used. "
                "Samples and cells in their gaps are left out."
            ),
        ),
        kinds.choice(
            "TREND",
            tr("Trend"),
            tr("A steady change with the coordinates, fitted within each neighbourhood."),
            [tr("None"), tr("Linear"), tr("Quadratic")],
        ),
        kinds.fields(
            "DRIFT_FIELDS",
            tr("Drift fields"),
            tr(
                "Numbers that the variable follows. The target points must have the same fields. For a map, add a "
                "drift raster with the same name as each field: the field then serves the samples, and the raster "
                "the cells."
            ),
        ),
    ]


def read(run: Run, survey: Survey) -> DriftInput:
    """The survey must have DRIFT_FIELDS among its labels."""
    rasters = [RasterSource(layer) for layer in run.rasters("DRIFT_RASTERS")]
    covariates = Covariates(survey.frame, rasters, run.fields("DRIFT_FIELDS"))
    values = covariates.at_samples(run, survey)
    if values is not None:
        known = np.isfinite(values).all(axis=1)
        if known.sum() < 2:
            raise InputError(tr("The drift has no value at the samples. Check its extent and CRS."))
        survey, values = survey.take(known), values[known]
    return DriftInput(survey, run.choice("TREND"), covariates, values)
