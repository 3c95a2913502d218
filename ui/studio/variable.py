"""The variable being modelled: a field's samples, after a transform."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

from ...algorithms.data.logarithms import logarithms
from ...algorithms.exploration.cloud import Cloud
from ...algorithms.journal import Journal
from ...algorithms.simulation.variance import with_variance
from ...algorithms.validation.advice import advise_on_holes
from ...algorithms.variography.automatic import automatic_model
from ...algorithms.variography.automatic.nesting import ROUGH
from ...algorithms.variography.experimental import measures
from ...algorithms.variography.formats.model_file import Origin
from ...algorithms.variography.model import Model
from ...processing_provider.parameters import model, samples, weights
from ...processing_provider.parameters.simulation.gaussian_variable import SCORES, normal_scores
from ...processing_provider.translation import tr
from .reading import Snapshot, StudioRun


class Transform(IntEnum):
    NONE = 0
    LOG = 1
    SCORES = 2
    INDICATOR = 3


@dataclass(frozen=True)
class Variable:
    """`settings` are the tools' parameters that read these samples again. Only an indicator has a `cutoff`."""

    name: str
    layer_id: str
    settings: dict[str, Any]
    survey: samples.Survey
    transform: Transform
    cutoff: float | None
    origin: Origin
    values: np.ndarray
    variance: float
    holes: np.ndarray | None
    cloud: Cloud

    @property
    def key(self) -> tuple[str, Origin]:
        """The same whenever this variable is read again."""
        return self.layer_id, self.origin

    @property
    def coordinates(self) -> np.ndarray:
        return self.survey.coordinates

    @property
    def is_3d(self) -> bool:
        return self.survey.samples.dimension == 3

    def feature_ids(self, sample_numbers: np.ndarray) -> list[int]:
        """Those of every feature that went into these samples, duplicates included."""
        rows = np.isin(self.survey.samples.owners, sample_numbers)
        return np.unique(self.survey.rows.feature_ids[rows]).tolist()

    def automatic_model(self, journal: Journal) -> Model:
        """The model that the tools for this variable fit by themselves."""
        if self.transform is Transform.INDICATOR:
            return automatic_model(self.coordinates, self.values, journal, shapes=ROUGH)
        found = automatic_model(self.coordinates, self.values, journal)
        return with_variance(found, 1.0) if self.transform is Transform.SCORES else found


def read_variable(
    snapshot: Snapshot, settings: dict[str, Any], transform: Transform, cutoff: float | None, journal: Journal
) -> Variable:
    """A blank cutoff is the median."""
    run, hole_field = StudioRun(settings, journal, snapshot), settings.get("GROUP_FIELD")
    survey = samples.read(run, labels=[hole_field, settings.get("WEIGHT_FIELD")])
    name, values, origin = survey.name, survey.values, model.origin_of(survey)
    if transform is Transform.LOG:
        # To the tools, logarithms are another field, which factorial kriging names like this.
        name, values = f"log10 {name}", logarithms(name, values)
        origin = replace(origin, field=name)
    elif transform is Transform.SCORES:
        values = normal_scores(run, survey, weights.read(run, survey)).scores
        name, origin = tr("{field} scores").format(field=name), replace(origin, transform=SCORES)
    elif transform is Transform.INDICATOR:
        cutoff = float(np.median(values)) if cutoff is None else cutoff
        measure = measures.indicator(cutoff)
        name, values = f"{name} ≤ {cutoff:g}", measure.prepare(values)
        origin = replace(origin, transform=measure.transform)
    if not hole_field:
        advise_on_holes(survey.coordinates, journal)
    return Variable(
        name,
        snapshot.layer_id,
        settings,
        survey,
        transform,
        cutoff,
        origin,
        values,
        float(values.var()),
        survey.labels(hole_field) if hole_field else None,
        Cloud.of(survey.coordinates, values),
    )
