"""The variable being modelled, read from a layer just as the tools read it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...algorithms.exploration.description import Cloud
from ...algorithms.modelling.transformed import Transform, Transformed
from ...algorithms.notation.settings import build
from ...algorithms.runtime.journal import Journal
from ...algorithms.samples.survey import Source
from ...algorithms.samples.weights import Weighting
from ...algorithms.validation.scheme import Scheme
from ...processing_provider.inputs.crs import known_crs
from ...processing_provider.inputs.layer_rows import LayerRows
from .snapshot import Snapshot


class Variable(Transformed):
    """`settings` are the tools' parameters that read these samples again, and `key` is the same when they do."""

    def __init__(
        self,
        snapshot: Snapshot,
        settings: dict[str, Any],
        transform: Transform,
        cutoff: float | None,
        journal: Journal,
    ) -> None:
        fields = [settings[id] for id in ("FIELD", "Z_FIELD", "GROUP_FIELD") if settings[id]]
        rows = LayerRows("INPUT", snapshot, journal, fields, snapshot.transforms)
        crs = settings["WORKING_CRS"] and known_crs(settings["WORKING_CRS"], snapshot.transforms)
        given = {**settings, "INPUT": rows, "WORKING_CRS": crs}.get
        survey = build(Source, given, journal).survey(journal)
        super().__init__(survey, transform, cutoff, build(Weighting, given, journal), journal)
        self.layer_id, self.settings, self.key = snapshot.layer_id, settings, (snapshot.layer_id, self.origin)
        self.scheme, self.cloud = build(Scheme, given, journal), Cloud.of(self.coordinates, self.values)
        # The rows answer to this task's journal, which may yet be cancelled. So all that later tasks need is read now.
        self.holes = survey.labels(self.scheme.group_field) if self.scheme.group_field else None
        self._feature_ids = rows.feature_ids

    def feature_ids(self, sample_numbers: np.ndarray) -> list[int]:
        """Those of every feature that went into these samples, duplicates included."""
        return np.unique(self._feature_ids[np.isin(self.survey.samples.owners, sample_numbers)]).tolist()
