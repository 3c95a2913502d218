"""jazida:correspondenceanalysis"""

from __future__ import annotations

import numpy as np

from ....algorithms.classification.attributes import DEFAULT_CLASSES
from ....algorithms.classification.correspondence import DEFAULT_AXES, Correspondence, analyse
from ....algorithms.errors import InputError
from ...outputs.layers import write_rows
from ...outputs.reports.factor_planes import add_correspondence
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import kinds, samples
from ...parameters.classes import attributes
from ...run import Run
from ...tool import Tool
from ...translation import tr


class CorrespondenceAnalysisTool(Tool):
    NAME = "correspondenceanalysis"
    TITLE = tr("Correspondence analysis")
    TAGS = tr("correspondence, MCA, factor, categories, logging, lithology, synthetic index, multivariate")
    HELP = (
        tr(
            "Sums up several descriptions of the samples, such as rock type, colour and alteration, in a few "
            "numbers that can be mapped. Use it to see which classes occur together, or to turn a log into indices "
            "for kriging."
        ),
        tr(
            "Each sample gets a place on each axis (axis_1, axis_2 and so on); samples with similar descriptions "
            "lie close together. The report shows which classes lie at each end of an axis. Add a grade as a "
            "supplementary field to see which axis follows it."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        supplementary = kinds.fields(
            "SUPPLEMENTARY_FIELDS",
            tr("Supplementary fields"),
            tr("These are shown in the factor planes, but take no part in making the axes."),
        )
        shared = samples.declare_rows(*attributes.declare("FIELDS", tr("Fields")), supplementary)
        return [
            *shared,
            kinds.layer_output(
                "OUTPUT",
                tr("Samples with indices"),
                tr("The samples, with a field for each axis."),
                by_default=True,
            ),
            kinds.report_output(tr("The inertia of each axis, the factor planes, and each class's place.")),
        ]

    def execute(self, run: Run) -> None:
        apart = run.fields("SUPPLEMENTARY_FIELDS")
        rows = samples.read_rows(
            run, "INPUT", list(dict.fromkeys([*attributes.fields(run, "FIELDS"), *apart]))
        )
        active = attributes.read(run, rows, "FIELDS", apart)
        if not active:
            raise InputError(
                tr("There is nothing to analyse. Choose FIELDS that are not supplementary, or SHARE_FIELDS.")
            )
        asked, class_count = run.integer("AXES") or DEFAULT_AXES, run.integer("CLASSES") or DEFAULT_CLASSES
        supplementary = [attributes.read_field(run, rows, field) for field in apart]
        analysis = analyse(active, run.journal, asked, class_count, supplementary)
        _check(run, analysis, asked)
        if run.wants("OUTPUT"):
            columns = {f"axis_{n}": column for n, column in enumerate(analysis.coordinates.T, 1)}
            write_rows(
                run, "OUTPUT", tr("Synthetic indices"), rows, columns, None, ("axis_1", Ramp.DIVERGING)
            )
        if run.wants("REPORT"):
            report = Report(run, self.TITLE)
            report.verdict(_verdict(analysis))
            add_correspondence(report, analysis)
            report.save()


def _check(run: Run, analysis: Correspondence, asked: int) -> None:
    total, found = analysis.coordinates.shape
    if not found:
        raise InputError(
            tr(
                "No field tells the {total:,} samples apart: each is constant or blank, or has no two classes with "
                "two samples each. Choose other fields."
            ).format(total=total)
        )
    if found < asked:
        message = tr(
            "The classes give only {found} of the {asked} axes asked for, and those hold all the inertia."
        )
        run.journal.note(message.format(found=found, asked=asked))
    if blank := np.isnan(analysis.coordinates[:, 0]).sum():
        message = tr("{blank:,} of {total:,} rows have no value in any of the fields, and get no indices.")
        run.journal.note(message.format(blank=blank, total=total))


def _verdict(analysis: Correspondence) -> str:
    """Names the class that pulls hardest at each end of the first axis."""
    pulls = {
        point.label: point.contributions[0] * np.sign(point.coordinates[0])
        for point in analysis.classes
        if point.contributions is not None
    }
    ranked, kept = sorted(pulls, key=pulls.__getitem__), analysis.inertias[: analysis.coordinates.shape[1]]
    return tr("The axes kept hold {share:.0%} of the inertia. The first runs from {low} to {high}.").format(
        share=kept.sum() / analysis.inertias.sum(), low=ranked[0], high=ranked[-1]
    )
