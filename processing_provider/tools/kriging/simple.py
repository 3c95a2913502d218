"""jazida:simplekriging"""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ....algorithms.kriging.simple import SimpleKriging
from ...outputs import cross_validation, results
from ...outputs.reports import sections
from ...parameters import kinds, model, samples, search, targets, validation, weights
from ...run import Run
from ...tool import Tool
from ...translation import tr
from .estimation import Estimation


class SimpleKrigingTool(Tool):
    NAME = "simplekriging"
    TITLE = tr("Simple kriging")
    TAGS = tr("kriging, known mean, residuals, interpolate, grid, map, estimate, block model")
    HELP = (
        tr(
            "Makes a map of a variable whose mean is known and the same everywhere, such as residuals or normal "
            "scores. If the mean changes across the area, use ordinary kriging."
        ),
        tr(
            "Away from the samples the estimate returns to the mean, and the variance rises to the sill. The "
            "variance takes the mean as exact. The report tests the map on samples left out."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *samples.declare(),
            kinds.number("MEAN", tr("Known mean"), tr("Blank: the declustered mean of the samples.")),
            *weights.declare(),
            *model.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *results.declare(),
            *cross_validation.declare_outputs(),
            *model.declare_outputs(),
            QgsProcessingOutputNumber("OUTPUT_MEAN", tr("Mean used")),
        ]

    def execute(self, run: Run) -> None:
        survey = samples.read(run, labels=[run.text("GROUP_FIELD"), run.text("WEIGHT_FIELD")])
        job = Estimation(run, survey)
        mean, declustered = _read_mean(run, survey)
        run.results["OUTPUT_MEAN"] = mean
        with run.journal.stage(0.0, 0.15):
            variogram = model.read(run, survey)
        estimator = SimpleKriging(
            survey.coordinates, survey.values, mean, variogram, job.search, job.diagnostics, declustered
        )
        if report := job.deliver(estimator, tr("Simple kriging of {field}")):
            sections.add_variogram(report, survey.coordinates, survey.values, variogram, run.journal)
            sections.add_samples(report, survey)
            report.save()


def _read_mean(run: Run, survey: samples.Survey) -> tuple[float, np.ndarray | None]:
    """The mean, and the samples' weights if it is theirs."""
    mean, values, declustered = run.number("MEAN"), survey.values, None
    if mean is None:
        declustered = weights.read(run, survey)
        mean = float(declustered @ values)
    else:
        run.ignore(["WEIGHT_FIELD"], tr("the weights only serve to find a mean, and MEAN gives it."))
        if abs(mean - values.mean()) > values.std():
            message = tr(
                "MEAN is {mean:.6g}, far from the samples' mean of {own:.6g}, and pulls the map towards it "
                "wherever samples are sparse. Check its units, or leave it blank."
            )
            run.journal.warn(message.format(mean=mean, own=values.mean()))
    run.journal.note(tr("Away from the samples, the map returns to a mean of {mean:.6g}.").format(mean=mean))
    return mean, declustered
