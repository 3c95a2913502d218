"""jazida:anomalies"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ....algorithms.exploration.anomalies import (
    THRESHOLD,
    Anomalies,
    Background,
    combined_score,
    find_anomalies,
)
from ....algorithms.exploration.scale import Scale, Scaled
from ....algorithms.journal import paced
from ...outputs.estimates import Product, declare_points, write_estimates
from ...outputs.layers import write_rows
from ...outputs.reports import anomalies as sections
from ...outputs.reports.report import Report
from ...outputs.styles import Highlights
from ...parameters import elements, kinds, targets
from ...parameters.elements import Element
from ...parameters.samples import Survey
from ...run import Run
from ...tool import Tool
from ...translation import tr


class AnomaliesTool(Tool):
    NAME = "anomalies"
    TITLE = tr("Find anomalies")
    TAGS = tr("anomaly, outlier, background, threshold, geochemistry, pathfinder, target, exploration, rank")
    HELP = (
        tr(
            "Ranks the samples that are richer than the ground around them predicts. One threshold for a whole "
            "survey misses a modest high on a low background, and flags ordinary samples on a high one."
        ),
        tr(
            "The score counts deviations above the local background. Above 2.5 deserves a look, though about one "
            "ordinary sample in a hundred gets there by chance; anomalies that lie together, or in several "
            "elements, are the better targets. A rich area many samples wide is background: look for it in the "
            "background map."
        ),
        tr(
            "With several fields, choose a target's pathfinders: each unrelated field weakens the combined score."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *elements.declare(tr("One element, or several for a combined score.")),
            kinds.number(
                "THRESHOLD",
                tr("Score above which a sample is an anomaly"),
                tr("Raise it for fewer false alarms. It changes neither the scores nor the background."),
                THRESHOLD,
                minValue=0,
            ),
            kinds.field("ID_FIELD", tr("Sample names"), tr("Shown in the report's ranked list.")),
            *kinds.advanced(
                kinds.choice(
                    "SCALE",
                    tr("Scale of the values"),
                    tr(
                        "Normal scores use only the order of the values, so very rich samples stand out less."
                    ),
                    [tr("Logarithms"), tr("Normal scores")],
                )
            ),
            *targets.declare(),
            kinds.layer_output(
                "OUTPUT",
                tr("Scored samples"),
                tr("Every row, with its score, anomaly (1 or 0), rank and background."),
                by_default=True,
            ),
            kinds.raster_output(
                "BACKGROUND",
                tr("Background"),
                tr("The typical value without the anomalies, in the field's units. A band for each field."),
                by_default=True,
            ),
            kinds.report_output(
                tr("The ranked list, the map, the variogram cloud and the background's variogram.")
            ),
            declare_points(),
            QgsProcessingOutputNumber("ANOMALIES", tr("Number of anomalies")),
        ]

    def execute(self, run: Run) -> None:
        survey, fields = elements.read(run, [run.text("ID_FIELD")])
        places = targets.read(run, survey, ["BACKGROUND"])
        with run.journal.stage(0.05, 0.7):
            found = elements.for_each(run, fields, lambda name: _find(run, fields[name]))
        scores, expected = np.full((2, len(survey.samples), len(found)), np.nan)
        for column, (name, each) in enumerate(found.items()):
            scores[fields[name].known, column] = each.scores
            expected[fields[name].known, column] = each.expected
        score, style = combined_score(scores), Highlights(run.number("THRESHOLD") or 0.0)
        order = np.argsort(-score, kind="stable")[: np.isfinite(score).sum()]
        count = run.results["ANOMALIES"] = int((score > style.threshold).sum())
        names = ", ".join(found) if len(found) < 6 else tr("{count} fields").format(count=len(found))
        title = tr("{field} anomalies").format(field=names)
        verdict = tr("{count:,} of {total:,} samples are anomalies in {field}, with a score above {limit:g}.")
        verdict = verdict.format(count=count, total=len(order), field=names, limit=style.threshold)
        run.journal.note(verdict)

        bands = [tr("{field} background").format(field=name) for name in found]
        backgrounds = [f"{name}_bg" for name in found] if len(found) > 1 else ["background"]
        shown = range(min(len(found), 1 + sections.MOST_DETAILED))
        heading = tr("{field} background").format(field=names)
        product = Product("background", "BACKGROUND", heading, backgrounds, bands=bands, shown=shown)
        with run.journal.stage(0.7, 0.9):
            previews = write_estimates(run, places, Background(list(found.values())), [product])
        if run.wants("OUTPUT"):
            rank = np.zeros(len(score))
            rank[order] = np.arange(1, len(order) + 1)
            columns = {"score": score, "anomaly": score > style.threshold, "rank": rank}
            columns.update(zip(backgrounds, expected.T))
            if len(found) > 1:
                columns.update({f"{name}_score": each for name, each in zip(found, scores.T)})
            columns = {name: survey.samples.spread(column) for name, column in columns.items()}
            for name in ("anomaly", "rank"):  # whole numbers, and NULL without a score
                columns[name] = np.ma.array(
                    np.nan_to_num(columns[name]), dtype=int, mask=np.isnan(columns["score"])
                )
            write_rows(run, "OUTPUT", title, survey.rows, columns, colouring=("score", style))
        if run.wants("REPORT"):
            report = Report(run, title)
            report.verdict(verdict)
            sections.add_map(report, survey, score, order, style, places, previews)
            listed = _listed(run, survey, found, scores, expected, style.threshold)
            sections.add_ranking(report, survey, {tr("Score"): score, **listed}, order, count)
            sections.add_backgrounds(report, run, found, style.threshold)
            report.save()


def _find(run: Run, field: Element) -> Anomalies:
    scale = Scale(run.choice("SCALE"))
    scaled = Scaled.of(field.name, field.coordinates, field.values, field.limits, scale, run.journal)
    return find_anomalies(field.coordinates, scaled, run.journal)


def _listed(
    run: Run,
    survey: Survey,
    found: Mapping[str, Anomalies],
    scores: np.ndarray,
    expected: np.ndarray,
    threshold: float,
) -> dict[str, np.ndarray]:
    """The ranked list's columns: a sample's name, and its leading field with that field's value."""
    names, leading = np.array(list(found)), np.nan_to_num(scores, nan=-np.inf).argmax(axis=1)
    samples = np.arange(len(scores))
    values = survey.samples.values[:, [survey.samples.names.index(name) for name in found]]
    columns = {}
    if field := run.text("ID_FIELD"):
        columns[tr("Sample")] = np.array([label or "" for label in survey.labels(field)])
    if len(found) > 1:
        columns[tr("Leading field")] = names[leading]
    columns.update({tr("Value"): values[samples, leading], tr("Background"): expected[samples, leading]})
    if len(found) > 1:
        columns[tr("Anomalous in")] = np.array(
            [", ".join(names[row > threshold]) for row in paced(scores, run.journal)]
        )
    return columns
