"""The settings that turn a field into a Gaussian variable with a mean of 0 and a model, and turn it back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....algorithms.data.distribution import Distribution
from ....algorithms.data.normal_scores import NormalScores
from ....algorithms.data.targets import Tile
from ....algorithms.errors import InputError
from ....algorithms.kriging.stability import stabilized
from ....algorithms.parallel import run_job
from ....algorithms.simulation.gaussian import require_sill
from ....algorithms.simulation.overall_mean import OverallDrift
from ....algorithms.simulation.variance import with_variance
from ....algorithms.validation.advice import advise_on_count, advise_on_model
from ....algorithms.variography.automatic import automatic_model
from ....algorithms.variography.model import Model
from ...run import Run
from ...translation import tr
from .. import kinds, model, weights
from ..drift import DriftInput, note_redundant
from ..samples import Survey

SCORES = "normal scores"  # the transform that a model file records
SILL_TOLERANCE = 0.15
MANY_TIES = 0.1  # of the samples at one value
WRONG_SILL = tr(
    "The model's sill is {sill:.4g}, but it describes normal scores, which call for {variance:.3g}. The "
    "realizations will miss the histogram. Rescale it or clear it; for a model of the values themselves, "
    "set TRANSFORM to none."
)
RESCALED = tr(
    "The model's sill of {sill:.4g} was rescaled to {variance:.3g}, since it must describe the normal scores. If it "
    "was fitted to the values themselves, clear it."
)


@dataclass(frozen=True)
class GaussianVariable:
    """`residuals` are the samples' values after the transform, less the `mean` or else the `drift`."""

    name: str
    model: Model
    mean: float
    residuals: np.ndarray | None = None
    distribution: Distribution | None = None
    from_scores: Callable[[np.ndarray], np.ndarray] | None = None
    drift: OverallDrift | None = None

    def back(self, values: np.ndarray) -> np.ndarray:
        """The field's values, from simulated ones to which any drift has been added."""
        return self.from_scores(values) if self.from_scores else values.astype(float) + self.mean


def declare() -> list[kinds.Parameter]:
    tail = tr("With normal scores, where the histogram's tail ends. Blank: at the most extreme sample.")
    return [
        kinds.choice(
            "TRANSFORM",
            tr("Transform"),
            tr(
                "Normal scores reproduce the samples' histogram, and a model of your own must then be that of the "
                "scores, with a sill of 1. With none, the values are taken to be normal already."
            ),
            [tr("Normal scores"), tr("None")],
        ),
        *kinds.advanced(
            kinds.number(
                "MEAN",
                tr("Mean"),
                tr("With no transform. Blank: the declustered mean, or 0 without samples."),
            ),
            kinds.number("LOWEST", tr("Lowest possible value"), tail),
            kinds.number("HIGHEST", tr("Highest possible value"), tail),
        ),
        *weights.declare(),
    ]


def read_without_samples(run: Run, ground: Survey) -> GaussianVariable:
    origin = replace(model.origin_of(ground), field=None, transform=None)
    given = model.read_given(run, origin)
    if given is None:
        raise InputError(tr("Without INPUT there is nothing to fit a model to. Give MODEL_TEXT or MODEL."))
    require_sill(given)
    run.ignore(["LOWEST", "HIGHEST"], tr("without samples there is no histogram to transform to."))
    run.journal.note(tr("With no samples, the realizations are unconditional and normally distributed."))
    # The stand-in's points may repeat, and any two will do to find a smooth model its least nugget.
    given = stabilized(given, np.eye(2, ground.samples.dimension), np.zeros(2), run.journal)
    model.save(run, given, replace(origin, field=ground.name))
    return GaussianVariable(ground.name, given, run.number("MEAN") or 0.0)


def read(run: Run, given: DriftInput) -> GaussianVariable:
    survey, shares = given.survey, weights.read(run, given.survey)
    advise_on_count(survey.name, len(shares), run.journal)
    distribution, transform = Distribution.of(survey.values, shares), _transform(run, survey, shares)
    values, name = survey.values, survey.name
    if transform:
        values, name = transform.scores, tr("Normal scores of {field}").format(field=name)
    drift, terms, mean = None, None, 0.0
    if given.degree or given.covariates:
        samples = Tile(survey.coordinates, covariates=given.at_samples)
        drift = OverallDrift(samples, values, shares, given.degree)
        _account_for(run, drift, survey.name)
        terms = drift.terms(samples)
        values, name = values - drift.of(terms), tr("{name} less the drift").format(name=name)
    elif not transform:
        typed = run.number("MEAN")
        mean = distribution.mean if typed is None else typed
        run.journal.note(
            tr("The mean of {field} is taken to be {mean:.6g} (MEAN).").format(field=name, mean=mean)
        )
    steps = [SCORES] * bool(transform) + [model.RESIDUALS] * bool(drift)
    variance = None if transform is None else drift.unexplained if drift else 1.0
    variogram = read_model(run, survey, values - mean, terms, ", ".join(steps) or "none", variance)
    return GaussianVariable(
        name,
        variogram,
        mean,
        values - mean,
        distribution,
        transform.tabulated() if transform else None,
        drift,
    )


def _transform(run: Run, survey: Survey, shares: np.ndarray) -> NormalScores | None:
    if run.choice("TRANSFORM"):
        run.ignore(["LOWEST", "HIGHEST"], tr("only normal scores have bounded tails."))
        return None
    run.ignore(["MEAN"], tr("with normal scores, the mean is that of the declustered samples."))
    if ties := many_ties(survey):
        message = tr(
            "{count:,} samples equal {value:g}. Their normal scores are ranked by the samples around them."
        )
        run.journal.note(message.format(**ties))
    return normal_scores(run, survey, shares, run.number("LOWEST"), run.number("HIGHEST"))


def normal_scores(run: Run, survey: Survey, shares: np.ndarray, *tails: float | None) -> NormalScores:
    return run_job(partial(NormalScores.of, survey.coordinates, survey.values, shares, *tails), run.journal)


def many_ties(survey: Survey) -> dict[str, float] | None:
    """The commonest `value` and its `count`, if so many samples share it that their ranking matters."""
    values, counts = np.unique(survey.values, return_counts=True)
    is_many = counts.max() > max(MANY_TIES * len(survey.samples), 2)
    return {"value": values[counts.argmax()], "count": counts.max()} if is_many else None


def _account_for(run: Run, drift: OverallDrift, field: str) -> None:
    if drift.unexplained < 1e-8:
        message = tr(
            "The drift gives {field} exactly, and leaves nothing to simulate. Check that it was not made from "
            "{field} itself, and that the samples outnumber its terms."
        )
        raise InputError(message.format(field=field))
    run.ignore(["MEAN"], tr("the drift sets the mean."))
    message = tr("The drift explains {share:.0%} of the variance. The model is that of the residuals.")
    run.journal.note(message.format(share=drift.explained))
    note_redundant(run, drift.redundant)


def read_model(
    run: Run,
    survey: Survey,
    values: np.ndarray,
    terms: np.ndarray | None = None,
    transform: str = SCORES,
    variance: float | None = 1.0,
    rescale: bool = False,
) -> Model:
    """The model of `values`, by default normal scores. It is checked, logged and saved.

    `variance` is the sill that the transform calls for, if any. With `rescale`, a model far from it is scaled to it.
    """
    origin = model.origin_of(survey, transform)
    variogram = model.read_given(run, origin)
    if variogram is None:
        drifts = terms if terms is not None and terms.size else None
        variogram = automatic_model(survey.coordinates, values, run.journal, drifts)
        if variance:
            message = tr(
                "The automatic model's sill of {sill:.3g} was brought to the scores' variance of {variance:.3g}."
            )
            run.journal.note(message.format(sill=variogram.sill, variance=variance))
            variogram = with_variance(variogram, variance)
    require_sill(variogram)
    if variance and abs(variogram.sill / variance - 1) > SILL_TOLERANCE:
        message = RESCALED if rescale else WRONG_SILL
        run.journal.warn(message.format(sill=variogram.sill, variance=variance))
        if rescale:
            variogram = variogram.scaled(variance / variogram.sill)
    variogram = stabilized(variogram, survey.coordinates, values, run.journal)
    if terms is None:
        advise_on_model(survey.name, survey.coordinates, variogram, run.journal)
    model.save(run, variogram, origin)
    return variogram
