"""A first look at one field or at dozens."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..methods.analysis import Analysis, Result
from ..results.tables import Columns, Table, Wanted
from ..runtime.journal import Journal
from ..samples.declustering import declustering_weights
from ..samples.survey import ROW_NUMBERS, Source
from ..samples.weights import Weighting
from ..statistics.moments import moments, varies
from .description import quartiles, weighted_mean
from .description_report import add_description
from .elements import Element, read_elements


@dataclass(frozen=True)
class Explore(Analysis):
    source: Source = Source()
    weight_field: str | None = None

    def apply(self, wanted: Wanted, journal: Journal) -> Result:
        rows, taken = self.source.rows, (self.source.z_field, self.weight_field)
        numeric = [
            name
            for name in rows.names
            if name not in taken and name.lower() not in ROW_NUMBERS and rows.is_numeric(name)
        ]
        survey = read_elements(self.source, journal, numeric)
        fields = list(survey.elements.values())
        given = np.zeros(len(survey.samples))
        if self.weight_field:
            given = Weighting(self.weight_field).of(survey, journal)
        table = _statistics(fields, given, journal)
        varied = [field for field in fields if varies(field.values)]
        if idle := [field.name for field in fields if not varies(field.values)]:
            journal.warn(f"Constant or empty, so not plotted: {', '.join(idle)}.")
        return Result(
            f"A first look at {len(survey.samples):,} samples",
            {"TABLE": Table("Statistics", table)},
            lambda report: add_description(report, survey, table, varied),
        )


def _statistics(fields: Sequence[Element], given: np.ndarray, journal: Journal) -> Columns:
    declustered: dict[bytes, np.ndarray] = {}  # fields measured at the same samples share their weights
    rows = []
    for field in fields:
        values, pattern = field.values, field.known.tobytes()
        equal = np.ones(len(values))
        if pattern not in declustered:
            declustered[pattern] = (
                declustering_weights(field.coordinates, journal) if len(values) > 2 else equal
            )
        rows.append(
            {
                "field": field.name,
                "count": len(values),
                "censored": field.censored_share,
                "mean": weighted_mean(values, equal),
                "weighted": weighted_mean(values, given[field.known]),
                "declust": weighted_mean(values, declustered[pattern]),
                **moments(values),
                **quartiles(values),
            }
        )
    return {
        name: np.array([row[name] for row in rows], object if name == "field" else None) for name in rows[0]
    }
