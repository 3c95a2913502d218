"""jazida:cokriging"""

from __future__ import annotations

import numpy as np

from ....algorithms.data.targets import Tile
from ....algorithms.kriging.cokriging import NOT_COLLOCATED, Cokriging, Variables, guarded
from ....algorithms.kriging.drift import Means
from ....algorithms.kriging.drift_guard import DROPPED, UNSTEADY
from ....algorithms.kriging.ordinary import OrdinaryKriging
from ....algorithms.validation.contest import Contest
from ....algorithms.validation.cross_validation import cross_validate
from ....algorithms.validation.statistics import STATISTICS, Comparison
from ....algorithms.variography.automatic.modelling import LEAST_SAMPLES
from ....algorithms.variography.coregionalization import Coregionalization
from ....algorithms.variography.multivariate.automatic_coregionalization import own_model
from ...outputs import cross_validation, results
from ...outputs.estimates import Check
from ...outputs.reports.contest import could_compare
from ...outputs.reports.coregionalization import add_coregionalization
from ...outputs.reports.report import Report
from ...parameters import drift, kinds, model, samples, search, targets, validation
from ...parameters.kriging import coregionalization, secondaries
from ...run import Run
from ...tool import Tool
from ...translation import tr
from .estimation import Estimation

METHODS = (Means.SEPARATE, Means.SHARED)
COMPARED = ("mean_absolute_error", "rmse", "mean_error", "correlation", "z_score_variance")
CHECKS = (
    Check(
        lambda found: found[NOT_COLLOCATED],
        tr(
            "At {count:,} of {total:,} cells or points a secondary raster has no value, so they were cokriged "
            "from the samples alone."
        ),
    ),
    Check(
        lambda found: found[DROPPED],
        tr("At {count:,} of {total:,} cells or points, a constant or collinear drift term was dropped."),
    ),
    Check(
        lambda found: found.get(UNSTEADY, np.zeros(0)),
        tr(
            "At {count:,} of {total:,} cells or points the neighbours say too little about the drift, so they "
            "were cokriged without it, with a larger variance. Widen the search, or use fewer drift terms."
        ),
    ),
)
NO_SECONDARY = tr(
    "No secondary variable was given, so this is kriging of one variable. Set SECONDARY_FIELDS, SECONDARY_LAYER "
    "or SECONDARY_RASTERS."
)


class CokrigingTool(Tool):
    NAME = "cokriging"
    TITLE = tr("Cokriging")
    TAGS = tr("kriging, cokriging, collocated, multivariate, secondary, auxiliary, correlated, map")
    HELP = (
        tr(
            "Makes a map of one variable with the help of others that are correlated with it: other fields, "
            "another survey, or rasters. It gains most when they are known in places where the main variable is "
            "not. If all were measured on the same samples, expect little more than from ordinary kriging."
        ),
        tr(
            "Read the estimate and the variance as for ordinary kriging. The report tests both methods on the "
            "same samples left out, and says which did better."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        primary = tr("The variable to map. It may be blank in rows that have only secondary variables.")
        others = tr("Other variables of the same layer. Any may be blank in some rows.")
        method = tr(
            "Traditional cokriging uses only the secondaries' local highs and lows. Standardized cokriging rescales "
            "them to the primary and uses their level too: it gives fewer negative estimates, but is biased if the "
            "variables were sampled in different kinds of ground."
        )
        keep = tr(
            "Tick this only if the secondary variables were measured at the target points too. Otherwise a "
            "sample is left out with all its variables."
        )
        return [
            *samples.declare(kinds.field("FIELD", tr("Primary field"), primary, required=True)),
            kinds.fields("SECONDARY_FIELDS", tr("Secondary fields"), others),
            *secondaries.declare(),
            kinds.choice("METHOD", tr("Method"), method, [tr("Traditional"), tr("Standardized")]),
            *kinds.advanced(*drift.declare()),
            *coregionalization.declare(),
            *targets.declare(),
            *search.declare(),
            *validation.declare(),
            *kinds.advanced(
                kinds.flag("KEEP_SECONDARIES", tr("Cross-validate with secondaries known"), keep)
            ),
            *results.declare(),
            *cross_validation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        fields = list(dict.fromkeys([run.required_text("FIELD"), *run.fields("SECONDARY_FIELDS")]))
        table = secondaries.read(run, fields, run.text("GROUP_FIELD"))
        if len(table.names) == 1:
            run.journal.note(NO_SECONDARY)
        counts = np.isfinite(table.variables.values).sum(axis=0).tolist()
        job = Estimation(run, table.survey, table.covariates, counts)
        with run.journal.stage(0.0, 0.15):
            fitted = coregionalization.read(run, table)
        means, keeps = METHODS[run.choice("METHOD")], run.flag("KEEP_SECONDARIES")

        def build(variables: Variables) -> Cokriging:
            return Cokriging(variables, fitted, job.search, means, job.diagnostics, table.companions, keeps)

        estimator = guarded(table.variables, fitted, build)
        if job.groups is not None:
            run.journal.note(_what_is_left_out(run, table))
        if report := job.deliver(estimator, tr("Cokriging of {field}"), CHECKS, table.as_targets):
            with run.journal.stage(0.92, 1.0):
                _add_contest(run, report, job, table, fitted)
                add_coregionalization(report, table, fitted, run.journal)
            report.save()


def _what_is_left_out(run: Run, table: secondaries.Table) -> str:
    if run.flag("KEEP_SECONDARIES"):
        return tr(
            "Cross-validation kept the secondary variables at each site left out. Its errors hold only for targets "
            "where those were measured too, and flatter a map."
        )
    text = tr(
        "Cross-validation left out each site with all its sampled variables, as at a cell of a map. If the "
        "secondaries were measured at your target points, tick KEEP_SECONDARIES."
    )
    rasters = tr("The secondary rasters stayed known there, as they are at every cell.")
    return f"{text} {rasters}" if table.variables.collocated else text


def _add_contest(
    run: Run, report: Report, job: Estimation, table: secondaries.Table, fitted: Coregionalization
) -> None:
    if len(table.names) == 1:
        report.verdict(NO_SECONDARY)
        return
    survey = table.survey
    # The rival gets the model that the Ordinary kriging tool would fit, unless the user's can serve.
    is_given = model.is_given(run) and table.variables.drift is None
    own = fitted.direct(0)
    if not is_given and len(survey.samples) >= LEAST_SAMPLES:
        own = own_model(survey.coordinates, survey.values, survey.name, run.journal)
    rival, groups = OrdinaryKriging(survey.coordinates, survey.values, own, job.search), np.array(job.groups)
    found = cross_validate(rival, Tile(survey.coordinates), groups, run.journal)
    contest = Contest.of(
        job.comparison, Comparison(survey.values, found["estimate"], found["variance"]), groups
    )
    if not could_compare(contest, tr("cokriging over ordinary kriging"), run.journal):
        verdict = tr("Too few samples had enough neighbours to compare cokriging and ordinary kriging.")
    elif not contest.is_decisive or abs(contest.gain) < 0.005:
        verdict = tr("On the samples left out, neither cokriging nor ordinary kriging did clearly better.")
    elif contest.gain > 0:
        verdict = tr(
            "Cokriging did better than ordinary kriging: its mean squared error is {gain:.0%} lower."
        )
    else:
        verdict = tr("Ordinary kriging did better: cokriging's mean squared error is {gain:.0%} higher.")
    report.verdict(verdict.format(gain=abs(contest.gain)))
    report.heading(tr("Beside ordinary kriging"))
    report.paragraph(_what_is_left_out(run, table))
    both = contest.challenger.statistics(), contest.baseline.statistics()
    rows = [[tr(STATISTICS[name][0]), *(statistics[name] for statistics in both)] for name in COMPARED]
    report.table([tr("Statistic"), tr("Cokriging"), tr("Ordinary kriging")], rows)
