"""Ranks the samples that are richer than their background predicts, and maps that background."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from ..methods.method import Fitted, Method
from ..notation import settings
from ..reports.report import Report
from ..results.colours import Highlights
from ..results.maps import Maps, Product
from ..results.tables import Columns, Table, Wanted
from ..runtime.journal import Journal, paced
from ..samples.samples import Samples
from ..samples.survey import Source, Survey
from ..targets.targets import Targets
from . import anomaly_report
from .anomaly_scores import THRESHOLD, BackgroundEstimator, Scored, combined_score, find_anomalies
from .elements import ElementSurvey, for_each, read_elements
from .scale import Scale, Scaled


@dataclass(frozen=True)
class Anomalies(Method):
    threshold: float = settings.number(THRESHOLD, least=0)
    id_field: str | None = None
    scale: Scale = Scale.LOGARITHM

    def read(self, source: Source, journal: Journal) -> Survey:
        return read_elements(source, journal)

    def fit(self, survey: Survey, journal: Journal) -> Fitted:
        elements = cast(ElementSurvey, survey).elements

        def find(name: str) -> Scored:
            each = elements[name]
            scaled = Scaled.of(name, each.coordinates, each.values, each.limits, self.scale, journal)
            return find_anomalies(each.coordinates, scaled, journal)

        ranking = Ranking(self, survey, for_each(elements, find, journal))
        journal.note(ranking.verdict)
        return ranking


class Ranking(Fitted):
    """Its outputs have the scored rows, and its maps the background. It cannot be validated."""

    def __init__(self, method: Anomalies, survey: Survey, found: Mapping[str, Scored]) -> None:
        self._found, self._id_field, self._style = found, method.id_field, Highlights(method.threshold)
        self._values = survey.samples.values[:, [survey.samples.names.index(name) for name in found]]
        self._scores, self._expected = np.full((2, *self._values.shape), np.nan)
        for column, (known, each) in enumerate(zip(np.isfinite(self._values.T), found.values())):
            self._scores[known, column], self._expected[known, column] = each.scores, each.expected
        self._score = score = combined_score(self._scores)
        self._order = np.argsort(-score, kind="stable")[: np.isfinite(score).sum()]
        self._count = int((score > method.threshold).sum())
        names = ", ".join(found) if len(found) < 6 else f"{len(found)} fields"
        self.verdict = (
            f"{self._count:,} of {len(self._order):,} samples are anomalies in {names}, with a score above "
            f"{method.threshold:g}."
        )
        fields = [f"{name}_bg" for name in found] if len(found) > 1 else ["background"]
        bands, shown = (
            [f"{name} background" for name in found],
            range(len(found))[: 1 + anomaly_report.MOST_DETAILED],
        )
        self._product = Product(
            "background", "BACKGROUND", f"{names} background", fields, bands=bands, shown=shown
        )
        title = f"{names} anomalies"
        table = Table(title, self._columns(survey.samples), survey.rows, colouring=("score", self._style))
        estimator = BackgroundEstimator(list(found.values()))
        super().__init__(method, survey, title, estimator, {"OUTPUT": table, "ANOMALIES": self._count})

    def maps(self, targets: Targets, wanted: Wanted, journal: Journal) -> Maps:
        return Maps(targets, self.estimator, [self._product])

    def describe(self, report: Report, maps: Maps, validation: None) -> None:
        report.verdict(self.verdict)
        anomaly_report.add_map(report, self.survey, self._score, self._order, self._style, maps)
        anomaly_report.add_ranking(
            report, self.survey, self._listed(report.journal), self._order, self._count
        )
        anomaly_report.add_backgrounds(report, self._found, self._style.threshold)

    def _columns(self, samples: Samples) -> Columns:
        """Those that are added to the rows."""
        rank = np.zeros(len(samples))
        rank[self._order] = np.arange(1, len(self._order) + 1)
        columns = {"score": self._score, "anomaly": self._score > self._style.threshold, "rank": rank}
        columns.update(zip(self._product.fields, self._expected.T))
        if len(self._found) > 1:
            columns.update({f"{name}_score": each for name, each in zip(self._found, self._scores.T)})
        columns = {name: samples.spread(column) for name, column in columns.items()}
        for name in ("anomaly", "rank"):  # whole numbers, and NULL without a score
            columns[name] = np.ma.array(
                np.nan_to_num(columns[name]), dtype=int, mask=np.isnan(columns["score"])
            )
        return columns

    def _listed(self, journal: Journal) -> Columns:
        """The ranked list's columns: a sample's name, and its leading field with that field's value."""
        names, leading = np.array(list(self._found)), np.nan_to_num(self._scores, nan=-np.inf).argmax(axis=1)
        columns, places = {"Score": self._score}, (np.arange(len(leading)), leading)
        if self._id_field:
            columns["Sample"] = np.array([label or "" for label in self.survey.labels(self._id_field)])
        if len(names) > 1:
            columns["Leading field"] = names[leading]
        columns.update({"Value": self._values[places], "Background": self._expected[places]})
        if len(names) > 1:
            rows = paced(self._scores > self._style.threshold, journal)
            columns["Anomalous in"] = np.array([", ".join(names[row]) for row in rows])
        return columns
