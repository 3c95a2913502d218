"""What two-stage kriging learns from, and the choices that shape its stages."""

from __future__ import annotations

import numpy as np

from ....algorithms.classification.attributes import DEFAULT_CLASSES
from ....algorithms.classification.correspondence import DEFAULT_AXES
from ....algorithms.classification.cutoffs import given_cutoffs
from ....algorithms.data.samples import MIN_SAMPLES
from ....algorithms.errors import InputError
from ....algorithms.kriging.regression import count_redundant
from ....algorithms.kriging.two_stage import Evidence, Recipe, TwoStageKriging
from ...inputs.raster_source import RasterSource
from ...run import Run
from ...translation import tr
from .. import drift, kinds, model, samples, search
from ..classes import attributes
from ..covariates import Covariates
from ..samples import Survey

AUXILIARY = "AUXILIARY_FIELDS"
MOST_CUTOFFS = 4  # each adds a variable to the cokriging, and a drift to the last stage


def declare() -> list[kinds.Parameter]:
    return [
        *attributes.declare(AUXILIARY, tr("Auxiliary fields")),
        kinds.rasters(
            "INDEX_RASTERS",
            tr("Index rasters"),
            tr(
                "Grids of numbers, such as a geophysical survey, that give the indices in place of the auxiliary "
                "fields. Every band is an index. Samples and cells in their gaps are left out."
            ),
        ),
        kinds.text(
            "CUTOFFS",
            tr("Cutoffs between low, middle and high grade"),
            tr("For example: 0.5; 2. Blank: a third of the samples in each class."),
        ),
        *kinds.advanced(
            kinds.flag(
                "ONE_MODEL",
                tr("Use the given model's shape in every stage"),
                tr(
                    "Nothing is fitted, which suits few samples. Otherwise a given model serves only the last stage."
                ),
            )
        ),
    ]


def read_evidence(run: Run) -> tuple[Survey, Evidence, Covariates | None]:
    fields, group_field = attributes.fields(run, AUXILIARY), run.text("GROUP_FIELD")
    rasters = [RasterSource(layer) for layer in run.rasters("INDEX_RASTERS")]
    if not fields and not rasters:
        raise InputError(
            tr(
                "There is no auxiliary data. Choose AUXILIARY_FIELDS or INDEX_RASTERS, or use ordinary kriging."
            )
        )
    if fields and rasters:
        run.journal.warn(tr("The auxiliary fields were ignored, because INDEX_RASTERS give the indices."))
    survey = samples.read(run, labels=[*fields, group_field])
    covariates = Covariates(survey.frame, rasters)
    indices = covariates.at_samples(run, survey)
    if indices is not None:
        known = _covered(run, indices)
        survey, indices = survey.take(known), indices[known]
        drift.note_redundant(run, count_redundant(indices))
    logged = [] if rasters else attributes.read(run, survey.rows, AUXILIARY)
    return survey, Evidence(survey.samples, logged, indices), covariates or None


def read_recipe(run: Run, survey: Survey) -> Recipe:
    typed, given = run.numbers("CUTOFFS"), model.read_given(run, model.origin_of(survey))
    if len(set(typed)) > MOST_CUTOFFS:
        raise InputError(
            tr("CUTOFFS may have {most} numbers at most. Two are usual.").format(most=MOST_CUTOFFS)
        )
    if run.flag("ONE_MODEL") and given is None:
        run.journal.warn(tr("ONE_MODEL was ignored: it needs MODEL or MODEL_TEXT."))
    return Recipe(
        search.read(run, survey),
        given_cutoffs(typed, survey.values, run.journal).tolist() if typed else (),
        given,
        run.flag("ONE_MODEL") and given is not None,
        run.integer("AXES") or DEFAULT_AXES,
        run.integer("CLASSES") or DEFAULT_CLASSES,
    )


def check(estimator: TwoStageKriging) -> None:
    if estimator.analysis and not estimator.analysis.inertias.size:
        raise InputError(
            tr(
                "No auxiliary field tells the samples apart: each is constant or blank, or has no two classes with "
                "two samples each. Choose other fields, or use ordinary kriging."
            )
        )


def _covered(run: Run, indices: np.ndarray) -> np.ndarray:
    known = np.isfinite(indices).all(axis=1)
    if known.sum() < MIN_SAMPLES or not np.ptp(indices[known], axis=0).any():
        raise InputError(
            tr("INDEX_RASTERS are blank or constant at the samples. Check their extent and CRS.")
        )
    if not known.all():
        message = tr(
            "{count:,} of {total:,} samples lie outside INDEX_RASTERS or in their gaps, and were skipped."
        )
        run.journal.warn(message.format(count=(~known).sum(), total=len(known)))
    return known
