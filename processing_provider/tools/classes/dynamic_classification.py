"""jazida:dynamicclassification"""

from __future__ import annotations

import numpy as np

from ....algorithms.classification.dynamic import as_probabilities, closeness_to_a_tie, soares_classes
from ....algorithms.classification.quotas import checked_proportions, largest_remainder
from ....algorithms.classification.transport import optimal_classes
from ....algorithms.errors import InputError
from ... import compat
from ...inputs.raster_format import recorded_proportions
from ...inputs.raster_source import RasterSource
from ...outputs.classes import Classes
from ...outputs.layers import write_table
from ...outputs.rasters import Preview, RasterWriter
from ...outputs.reports import plots
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import kinds
from ...run import Run
from ...tool import Tool
from ...translation import tr

METHODS = (soares_classes, optimal_classes)


class DynamicClassificationTool(Tool):
    NAME = "dynamicclassification"
    TITLE = tr("Dynamic classification")
    TAGS = tr("classes, classify, categories, lithology, facies, proportions, quotas, Soares, class map")
    HELP = (
        tr(
            "Turns a raster of class probabilities, such as Categorical kriging makes, into a map of classes in "
            "their true proportions. Taking each cell's likeliest class would shrink the rare ones."
        ),
        tr(
            "The proportions apply to all cells with data, so mask the probabilities to the surveyed area first. "
            "The uncertainty is near 1 where a cell's two likeliest classes nearly tie."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            kinds.raster(
                "INPUT",
                tr("Probabilities"),
                tr("A band for each class. A single band gives two classes: 1 is without it, and 2 with it."),
                required=True,
            ),
            kinds.text(
                "PROPORTIONS",
                tr("Proportions"),
                tr(
                    "One for each class, summing to 1 or 100, such as 50; 30; 20. Blank: the samples' declustered "
                    "proportions if the raster records them, or else its mean probabilities."
                ),
            ),
            kinds.choice(
                "METHOD",
                tr("Method"),
                tr(
                    "Soares's method serves the highest probabilities first. The optimal one has the largest total."
                ),
                [tr("Soares"), tr("Optimal")],
            ),
            kinds.raster_output(
                "OUTPUT", tr("Classes"), tr("Numbered from 1, in band order."), by_default=True
            ),
            kinds.raster_output(
                "UNCERTAINTY",
                tr("Uncertainty"),
                tr("1 less the gap between the two highest probabilities."),
                True,
            ),
            kinds.report_output(tr("The maps, and the quotas asked beside those met.")),
            kinds.layer_output(
                "TABLE", tr("Table of class quotas"), tr("The report's table of quotas."), compat.TABLE_LAYER
            ),
        ]

    def execute(self, run: Run) -> None:
        source = RasterSource(run.raster("INPUT"))
        source.warn_of_uneven_cells(run.journal)
        names = (
            source.names
            if len(source.names) > 1
            else [tr("not {name}").format(name=source.names[0]), *source.names]
        )
        typed = checked_proportions(run.numbers("PROPORTIONS"), names) if run.text("PROPORTIONS") else None
        with run.journal.stage(0.0, 0.3):
            known, values = source.read_complete_cells(run.journal)
        probabilities = as_probabilities(values, run.journal, source.names)
        proportions = _recorded_or_mean(run, source, probabilities) if typed is None else typed
        quotas = largest_remainder(proportions, probabilities.shape[1])
        with run.journal.stage(0.3, 0.7):
            classes = METHODS[run.choice("METHOD")](probabilities, quotas, run.journal)
        previews = []
        if run.wants("OUTPUT"):
            previews.append(_write(run, "OUTPUT", tr("Classes"), source, known, classes + 1, Classes(names)))
        if run.wants("UNCERTAINTY"):
            doubt = closeness_to_a_tie(probabilities)
            previews.append(
                _write(run, "UNCERTAINTY", tr("Class uncertainty"), source, known, doubt, Ramp.UNCERTAINTY)
            )
        _summarize(run, names, proportions, quotas, probabilities, classes, previews)


def _recorded_or_mean(run: Run, source: RasterSource, probabilities: np.ndarray) -> np.ndarray:
    recorded = recorded_proportions(source.names, source.dataset.GetMetadata())
    if recorded is not None:
        run.journal.note(tr("The proportions are the declustered ones of the samples."))
        return recorded
    run.journal.note(
        tr("The raster does not record its samples' proportions, so its mean probabilities are used.")
    )
    means = np.maximum(probabilities.mean(axis=1, dtype=float), 0)
    if not means.any():
        raise InputError(tr("Every probability in the raster is 0. Choose another raster."))
    return means / means.sum()


def _write(
    run: Run,
    output: str,
    title: str,
    source: RasterSource,
    known: np.ndarray,
    values: np.ndarray,
    ramp: Ramp | Classes,
) -> Preview:
    cube = np.full(known.shape, np.nan, dtype=np.float32)
    cube[known] = values
    with RasterWriter(run, output, title, source.grid, source.crs, [title], ramp) as raster:
        raster.write_all(cube[None], run.journal)
    return raster.previews[0]


def _summarize(
    run: Run,
    names: list[str],
    proportions: np.ndarray,
    quotas: np.ndarray,
    probabilities: np.ndarray,
    classes: np.ndarray,
    previews: list[Preview],
) -> None:
    counts = np.bincount(classes, minlength=len(names))
    chosen = np.take_along_axis(probabilities, classes[None], axis=0)[0]
    table = {
        "class": np.arange(1, len(names) + 1),
        "name": np.array(names),
        "proportion": proportions,
        "quota": quotas,
        "cells": counts,
        "likeliest": np.bincount(probabilities.argmax(axis=0), minlength=len(names)),
        "mean_prob": np.bincount(classes, chosen, len(names)) / np.where(counts, counts, np.nan),
    }
    for number, name, quota, count in zip(table["class"], names, quotas, counts):
        message = tr("Class {number}, {name}: {quota:,} cells asked, {count:,} given.")
        run.journal.note(message.format(number=number, name=name, quota=quota, count=count))
    if forced := int((chosen < 0.2 / len(names)).sum()):
        message = tr(
            "To meet the proportions, {count:,} of {total:,} cells got a class that is very unlikely there. Check "
            "that the proportions suit the raster's whole area; the optimal method forces fewer cells."
        )
        run.journal.warn(message.format(count=forced, total=len(classes)))
    if run.wants("TABLE"):
        write_table(run, "TABLE", tr("Class quotas"), table)
    if run.wants("REPORT"):
        report = Report(run, tr("Dynamic classification"))
        message = tr(
            "On average, a cell has a probability of {mean:.0%} of being the class that it was given."
        )
        report.verdict(message.format(mean=chosen.mean(dtype=float)))
        if previews:
            report.figure(plots.raster_panels(previews), tr("Uncertainty is 1 where two classes tie."))
        header = [
            "Class",
            "Name",
            "Proportion",
            "Cells asked",
            "Cells given",
            "Cells where likeliest",
            "Mean probability",
        ]
        report.table([tr(text) for text in header], zip(*table.values()))
        report.save()
