"""The Drift group: a polynomial trend, and external variables known at the samples and the targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...algorithms.data.samples import refuse_constant
from ...algorithms.errors import InputError
from ...algorithms.validation.drift_advice import advise_on_twins, usable_samples
from ..inputs.raster_source import RasterSource
from ..run import Run
from ..translation import tr
from . import kinds
from .covariates import Covariates
from .samples import Survey


@dataclass(frozen=True)
class DriftInput:
    """`survey` keeps the samples at which the drift is known, and `at_samples` has its values there.

    `as_targets` is what a map would know at the same places, for cross-validation.
    """

    survey: Survey
    degree: int
    covariates: Covariates
    at_samples: np.ndarray | None
    as_targets: np.ndarray | None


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
                "Numbers that the variable follows. Target points must have the same fields. For a map, also give "
                "a drift raster of each field, in the same order or with the same name: the field then serves the "
                "samples, and the raster the cells."
            ),
        ),
    ]


def read(run: Run, survey: Survey) -> DriftInput:
    """The survey must have DRIFT_FIELDS among its labels."""
    rasters = [RasterSource(layer) for layer in run.rasters("DRIFT_RASTERS")]
    fields = run.fields("DRIFT_FIELDS")
    for field in fields:
        _refuse_categories(survey, field)
    given = Covariates(survey.frame, rasters, fields)
    columns = given.at_samples(run, survey)
    if columns is None:
        return DriftInput(survey, run.choice("TREND"), given, None, None)

    bands = len(given) - len(fields)
    twins = _twins(run, given.names[:bands], fields)
    covariates = Covariates(survey.frame, rasters, [field for field in fields if field not in twins])
    kept = [*range(bands), *(bands + fields.index(field) for field in covariates.fields)]
    at_samples, as_targets = columns[:, kept], columns[:, kept]
    for field, band in twins.items():
        measured, mapped = columns[:, bands + fields.index(field)], columns[:, band]
        advise_on_twins(field, measured, given.names[band], mapped, run.journal)
        at_samples[:, band], as_targets[:, band] = measured, np.where(np.isnan(mapped), measured, mapped)

    known = usable_samples(covariates.names, at_samples, run.journal)
    survey = survey.take(known)
    refuse_constant(survey.samples)
    return DriftInput(survey, run.choice("TREND"), covariates, at_samples[known], as_targets[known])


def note_redundant(run: Run, count: int) -> None:
    """For a drift that is fitted to the whole survey. Kriging counts its own, cell by cell."""
    if count:
        message = tr("Drift terms left out, because they are constant or collinear with the others: {count}.")
        run.journal.note(message.format(count=count))


def _twins(run: Run, bands: list[str], fields: list[str]) -> dict[str, int]:
    """The fields that are the samples' own measure of a raster's band, with that band's number."""
    names = [name.casefold() for name in bands]
    twins = {field: names.index(field.casefold()) for field in fields if field.casefold() in names}
    # Without target points a field can serve nothing but the samples, so the rest pair off in order.
    spare_fields = [field for field in fields if field not in twins]
    spare_bands = [band for band in range(len(bands)) if band not in twins.values()]
    if not run.given("TARGETS") and len(spare_fields) == len(spare_bands):
        twins.update(zip(spare_fields, spare_bands))
    return twins


def _refuse_categories(survey: Survey, field: str) -> None:
    texts = [cell.strip() for cell in survey.rows.cells[field] if isinstance(cell, str)]
    words = [text for text in texts if text[:1].isalpha()]
    if len(set(words)) > 1 and len(words) > len(survey.rows) / 2:
        message = tr(
            "The drift field {field} holds names ({examples}), and a drift must be a number. Make a field of 0 "
            "and 1 for each category, or use 'Two-stage kriging', which takes categories."
        )
        raise InputError(message.format(field=field, examples=", ".join(sorted(set(words))[:3])))
