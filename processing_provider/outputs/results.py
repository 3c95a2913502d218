"""The Results group of the tools that give an estimate and its variance."""

from __future__ import annotations

import numpy as np

from ...algorithms.data.moments import usual_sign
from ...algorithms.kriging.readings import DIAGNOSTICS
from ..parameters import kinds, support
from ..parameters.samples import Survey
from ..run import Run
from ..translation import tr
from .estimates import Check, Product, declare_points
from .styles import Ramp

RASTERS = ["OUTPUT", "VARIANCE", "DIAGNOSTICS"]
FAR_BEYOND = 0.25  # of the samples' range


def declare() -> list[kinds.Parameter]:
    diagnostics = tr(
        "Samples used, sum of the positive weights, slope of regression, and the estimate less and plus two "
        "standard deviations."
    )
    return [
        *kinds.advanced(kinds.flag("DIAGNOSTIC_FIELDS", tr("Add diagnostics to the points"), diagnostics)),
        kinds.raster_output("OUTPUT", tr("Estimate"), tr("The kriged map."), by_default=True),
        kinds.raster_output(
            "VARIANCE",
            tr("Kriging variance"),
            tr("The expected squared error of each estimate, in the field's units squared."),
            by_default=True,
        ),
        kinds.report_output(
            tr("What was read, the variogram, cross-validation, and how far to trust the map.")
        ),
        declare_points(),
        kinds.raster_output("DIAGNOSTICS", tr("Diagnostics"), diagnostics),
    ]


def wants_diagnostics(run: Run) -> bool:
    return run.wants("DIAGNOSTICS") or run.flag("DIAGNOSTIC_FIELDS")


def products(run: Run, survey: Survey) -> list[Product]:
    def title(pattern: str) -> str:
        return pattern.format(field=survey.name)

    made = [
        Product(
            "estimate", "OUTPUT", title(tr("{field} estimate")), ["estimate"], metadata=support.metadata(run)
        ),
        Product("variance", "VARIANCE", title(tr("{field} variance")), ["variance"], Ramp.UNCERTAINTY),
    ]
    if wants_diagnostics(run):
        made.append(
            Product(
                "diagnostics", "DIAGNOSTICS", title(tr("{field} diagnostics")), DIAGNOSTICS, bands=DIAGNOSTICS
            )
        )
    return made


def range_checks(survey: Survey) -> list[Check]:
    """Kriging weights can be negative, so estimates can leave the samples' range."""
    low, high = np.nanmin(survey.values), np.nanmax(survey.values)
    rounding, slack = 1e-9 * (high - low), FAR_BEYOND * (high - low)
    negative = Check(
        lambda results: results["estimate"] < min(low, 0) - rounding,
        (
            tr("{count:,} of {total:,} estimates are negative, though no sample is.")
            if low >= 0
            else tr("{count:,} of {total:,} estimates are negative, and below every sample.")
        )
        + " "
        + tr("This happens beside very high samples; a larger nugget or fewer neighbours lessens it."),
    )
    beyond = Check(
        lambda results: (results["estimate"] < low - slack) | (results["estimate"] > high + slack),
        tr(
            "{count:,} of {total:,} estimates lie far outside the samples' range. Do not trust them; check the model."
        ),
    )
    return [negative, beyond] if usual_sign(survey.values) > 0 else [beyond]
