"""jazida:ordinarykriging"""

from __future__ import annotations

from ....algorithms.kriging.ordinary import OrdinaryKriging
from ...outputs import cross_validation, results
from ...outputs.reports import sections
from ...parameters import kinds, model, samples, search, targets, validation
from ...run import Run
from ...tool import Tool
from ...translation import tr
from . import accumulation
from .estimation import Estimation


class OrdinaryKrigingTool(Tool):
    NAME = "ordinarykriging"
    TITLE = tr("Ordinary kriging")
    TAGS = tr("kriging, interpolate, interpolation, grid, map, estimate, block model, geostatistics")
    HELP = (
        tr(
            "Makes a map of one variable from point samples. Start here: pick a layer and a field, and press Run. "
            "The variogram, the search and the grid are chosen from the samples unless you set them."
        ),
        tr(
            "The estimate is the best guess for each cell, and is smoother than the real ground. The variance is "
            "high where the samples say little. Read the report before you use the map: it tests the map on "
            "samples left out, and says how far to trust it."
        ),
        tr("If the grades stand for unequal lengths, thicknesses or masses, set the support field."),
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare(),
            *model.declare(),
            *accumulation.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *results.declare(),
            *accumulation.declare_outputs(),
            *cross_validation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        if accumulation.is_asked(run):
            accumulation.execute(run)
            return
        survey = samples.read(run, labels=[run.text("GROUP_FIELD")])
        job = Estimation(run, survey)
        with run.journal.stage(0.0, 0.15):
            variogram = model.read(run, survey)
        estimator = OrdinaryKriging(survey.coordinates, survey.values, variogram, job.search, job.diagnostics)
        if report := job.deliver(estimator, tr("Ordinary kriging of {field}")):
            sections.add_variogram(report, survey.coordinates, survey.values, variogram, run.journal)
            sections.add_samples(report, survey)
            report.save()
