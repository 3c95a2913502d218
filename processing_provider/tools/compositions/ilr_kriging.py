"""jazida:ilrkriging"""

from __future__ import annotations

from functools import partial

import numpy as np

from ....algorithms.compositions.closure import Composition
from ....algorithms.compositions.estimate_audit import Audit
from ....algorithms.compositions.ilr_kriging import BackTransform, CompositionKriging, Method
from ....algorithms.compositions.plain_kriging import PlainKriging, plain_models
from ....algorithms.data.targets import Estimator, Tile, together
from ....algorithms.journal import Journal
from ....algorithms.validation.advice import advise_on_count, advise_on_parts, advise_on_unvalidated
from ....algorithms.validation.cross_validation import REFIT_FOLDS, cross_validate
from ....algorithms.validation.statistics import Comparison, compare
from ...inputs.raster_format import SUPPORT_KEY
from ...outputs import cross_validation
from ...outputs.estimates import Check, Product, Results, declare_points, write_estimates
from ...outputs.reports import compositions, sections
from ...outputs.reports.report import Report
from ...outputs.styles import Ramp
from ...parameters import kinds, model, search, support, targets, validation, weights
from ...parameters.compositions import balances, composition
from ...parameters.samples import Survey
from ...run import Run
from ...tool import Tool
from ...translation import tr


class IlrKrigingTool(Tool):
    NAME = "ilrkriging"
    TITLE = tr("Compositional (ilr) kriging")
    TAGS = tr("composition, log-ratio, ilr, balance, closure, oxides, whole rock, iron ore, bauxite, kriging")
    HELP = (
        tr(
            "Maps the parts of a whole, such as oxides or size fractions, so that in every cell they are positive "
            "and sum to the total. Pick a layer and the parts, and press Run. Samples that lack some parts are "
            "still used."
        ),
        tr(
            "The result has a band for each part, in the part's own unit. Where the parts fall short of the total, "
            "a last band holds the remainder. The uncertainty is a standard deviation, and grows with the grade. "
            "Read the report: it compares each part's mean with the samples' and with plain kriging's."
        ),
    )

    def declare(self) -> list[kinds.Declaration]:
        return [
            *composition.declare(),
            *support.declare(),
            *model.declare(),
            *balances.declare(),
            *kinds.advanced(
                kinds.choice(
                    "BACK_TRANSFORM",
                    tr("Back-transform"),
                    tr("The direct inverse gives a typical value, and understates the mean of minor parts."),
                    [tr("Mean"), tr("Direct inverse")],
                ),
                kinds.flag(
                    "BLOCK_BALANCES",
                    tr("Krige a block's balances directly"),
                    tr("Quicker, but understates minor parts. Otherwise a block is the mean of its points."),
                ),
            ),
            *targets.declare(),
            *search.declare(),
            *weights.declare(),
            *validation.declare(),
            kinds.raster_output("OUTPUT", tr("Estimates"), tr("A band for each part."), by_default=True),
            kinds.raster_output(
                "STD_DEV",
                tr("Uncertainty"),
                tr("The standard deviation of each part's error, in its own unit."),
            ),
            kinds.report_output(tr("Closure, range, each part's mean, and cross-validation.")),
            declare_points(),
            *cross_validation.declare_outputs(),
            *model.declare_outputs(),
        ]

    def execute(self, run: Run) -> None:
        survey, parts = composition.read(run, labels=[run.text("GROUP_FIELD"), run.text("WEIGHT_FIELD")])
        journal, coordinates, sizes = run.journal, survey.coordinates, support.read(run, survey)
        advise_on_count(", ".join(parts.names), len(coordinates), journal)
        where, nearby = targets.read(run, survey, ["OUTPUT", "STD_DEV"]), search.read(run, survey)
        groups = validation.read(run, survey, None if parts.complete.all() else REFIT_FOLDS)
        with journal.stage(0.0, 0.15):
            modelled = balances.read(run, survey, parts)
        back_transform, whole_blocks = BackTransform(run.choice("BACK_TRANSFORM")), run.flag("BLOCK_BALANCES")
        if whole_blocks and where.has_blocks:
            journal.warn(tr("Kriging a block's balances directly understates minor parts (BLOCK_BALANCES)."))
        method = Method(modelled.axes, modelled.models, nearby, back_transform, whole_blocks)
        with journal.stage(0.15, 0.2):
            kriging = CompositionKriging(coordinates, parts, method, sizes, journal)
        estimators: list[Estimator] = [kriging]
        audits = {"estimate": Audit(parts)}
        if run.wants("REPORT"):
            with journal.stage(0.2, 0.3):
                declustered = weights.read(run, survey) * (1.0 if sizes is None else sizes)
                models = plain_models(coordinates, parts.grades, modelled.models, journal)
            estimators.append(PlainKriging(coordinates, parts.grades, models, nearby, sizes))
            audits["plain"] = Audit(parts)
        with journal.stage(0.3, 0.8):
            checks = [Check(partial(_audit, audits), _FAR_BEYOND)]
            products = _products(parts, run.text("SUPPORT_FIELD"))
            previews = write_estimates(run, where, partial(together, estimators), products, checks)
        if groups is None:
            return
        with journal.stage(0.8, 0.88):
            validated = kriging.cross_validate(groups, journal)
            comparisons = _publish(run, survey, validated, sizes)
        if not run.wants("REPORT"):
            return
        report = Report(run, tr("Compositional kriging of {parts}").format(parts=", ".join(parts.names)))
        with journal.stage(0.88, 0.92):
            plain = cross_validate(estimators[1], Tile(coordinates), groups, journal)["plain"]
        with journal.stage(0.92, 1.0):
            sections.add_maps(report, previews, survey, where)
            if audits["estimate"].count:
                compositions.add_closure(report, parts, *audits.values())
                compositions.add_means(
                    report, parts, declustered, audits["estimate"], audits["plain"], journal
                )
            compositions.add_validation(report, comparisons, validated["direct"], plain)
            compositions.add_variograms(report, coordinates, modelled, journal)
        report.save()


_FAR_BEYOND = tr(
    "{count:,} of {total:,} cells or points have a part at more than twice its highest sample. Do not trust them; "
    "check the model."
)


def _audit(audits: dict[str, Audit], results: Results) -> np.ndarray:
    """Count a tile's results, and flag those that are far too high."""
    blank = 0 * results["estimate"]
    for name, audit in audits.items():
        audit.add(results[name] + blank)
    return (results["estimate"] > 2 * audits["estimate"].highest).any(axis=1)


def _products(parts: Composition, support_field: str | None) -> list[Product]:
    names, shown = parts.names, range(len(parts.names))
    subject = composition.title(parts)
    return [
        Product(
            "estimate",
            "OUTPUT",
            tr("{parts} estimates").format(parts=subject),
            [f"{name}_est" for name in names],
            bands=names,
            metadata={SUPPORT_KEY: support_field} if support_field else None,
            shown=shown,
        ),
        Product(
            "std_dev",
            "STD_DEV",
            tr("{parts} standard deviations").format(parts=subject),
            [f"{name}_sd" for name in names],
            Ramp.UNCERTAINTY,
            names,
        ),
    ]


def _publish(run: Run, survey: Survey, validated: Results, sizes: np.ndarray | None) -> dict[str, Comparison]:
    """The usual fields and statistics are the first part's, and every part has fields of its own."""
    columns = survey.samples.values.T, validated["estimate"].T, validated["std_dev"].T ** 2
    comparisons = {
        name: compare(z, mean, variance, sizes)
        for name, z, mean, variance in zip(survey.samples.names, *columns)
    }
    extra = {
        f"{name}_{suffix}": column
        for name, each in comparisons.items()
        for suffix, column in zip(
            ("obs", "est", "sd", "err"), (each.observed, each.estimate, np.sqrt(each.variance), each.error)
        )
    }

    def advise(name: str, statistics: dict[str, float], count: int, journal: Journal) -> None:
        advise_on_unvalidated(np.isfinite(validated["estimate"][:, 0]).sum(), count, journal)
        advise_on_parts({part: each.judged() for part, each in comparisons.items()}, journal)

    cross_validation.publish(run, survey, comparisons[survey.name], extra, advise)
    return comparisons
