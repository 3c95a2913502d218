"""Measures of spatial continuity, each a function of averages over the pairs in a lag.

Definitions follow Deutsch and Journel (1998), section III.1, and Cressie and Hawkins (1980).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...notation import settings
from ...notation.settings import Settings
from ...runtime.errors import InputError
from ...runtime.journal import Journal


def _checked(values: np.ndarray) -> np.ndarray:
    if not np.ptp(values, axis=-1).all():
        raise InputError("The field is constant, so it has no variogram. Choose another field.")
    return values


@dataclass(frozen=True)
class Measure:
    """Several variables come as rows of `values`, `tail` and `head`, so a cross-variogram is one too."""

    name: str
    # What to average, from the values at the two ends of the pairs.
    terms: Callable[[np.ndarray, np.ndarray], Sequence[np.ndarray]]
    # The measure, from the averages and the numbers of pairs.
    value: Callable[[np.ndarray, np.ndarray], np.ndarray]
    # The measure as a semivariance in the field's units, from itself, the averages, the pairs and the values.
    semivariance: Callable[..., np.ndarray] = lambda value, means, pairs, values: value
    # Checks the values and recodes them.
    prepare: Callable[[np.ndarray], np.ndarray] = _checked
    # Whether it matters which end of a pair is the head.
    one_way: bool = False
    # How the values are recoded, for a model's file; and how the measure becomes a semivariance, for reports.
    transform: str = "none"
    scaling: str = ""


def _squared_difference(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    difference = head - tail
    return [np.square(difference, out=difference)]


def _half(means: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    return means[0] / 2


semivariogram = Measure("semivariogram", _squared_difference, _half)


def indicator(cutoff: float) -> Measure:
    """The semivariogram of 1 where the value is at most the cutoff, and 0 elsewhere."""

    def code(values: np.ndarray) -> np.ndarray:
        if not values.min() <= cutoff < values.max():
            raise InputError(
                f"The indicator is constant at the cutoff {cutoff:g}, because the values run from "
                f"{values.min():g} to {values.max():g}. Choose a cutoff between them."
            )
        return (values <= cutoff).astype(float)

    name, transform = f"indicator semivariogram at {cutoff:g}", f"indicator at {cutoff:g}"
    return Measure(name, _squared_difference, _half, prepare=code, transform=transform)


_LEVELLED = "The measure is scaled to the mean level of the semivariogram, so that the model suits kriging."


def _at_classical_level(
    value: np.ndarray, means: np.ndarray, pairs: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """Keep a robust measure's shape, at the mean level of the semivariogram (the last term) of its pairs.

    Its own level is unitless, or far too low on skewed grades, and would give false kriging variances.
    """
    level = np.sum(pairs * value)
    return value * np.sum(pairs * means[-1] / 2) / level if level else value


def _root_terms(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    difference = np.abs(head - tail)
    return [np.sqrt(difference), difference * difference]


cressie_hawkins = Measure(
    "Cressie–Hawkins semivariogram",
    _root_terms,
    lambda means, pairs: means[0] ** 4 / (0.457 + 0.494 / pairs) / 2,
    _at_classical_level,
    scaling=_LEVELLED,
)


def _not_negative(values: np.ndarray) -> np.ndarray:
    if values.min() < 0:
        raise InputError(
            f"The pairwise relative variogram needs values of 0 or more, but {np.sum(values < 0):,} are "
            "negative. Choose another measure, or say how negative values should be read."
        )
    return _checked(values)


def _relative_terms(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    difference = head - tail
    # Two zeros do not differ.
    mean = np.maximum((head + tail) / 2, np.finfo(float).tiny)
    return [(difference / mean) ** 2, difference * difference]


pairwise_relative = Measure(
    "pairwise relative semivariogram",
    _relative_terms,
    _half,
    _at_classical_level,
    _not_negative,
    scaling=_LEVELLED,
)


def _centred(values: np.ndarray) -> np.ndarray:
    """A large mean would cancel the digits of a covariance."""
    return _checked(values) - values.mean(axis=-1, keepdims=True)


def _covariance(means: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    return means[0] - means[1] * means[2]


def _correlation(means: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """NaN where the tails or the heads are all alike."""
    variances = means[3:] - means[1:3] ** 2
    variances[variances <= 1e-10 * means[3:]] = np.nan
    return _covariance(means, pairs) / np.sqrt(variances[0] * variances[1])


covariance = Measure(
    "covariance",
    lambda tail, head: [tail * head, tail, head],
    _covariance,
    lambda value, means, pairs, values: values.var() - value,
    _centred,
    one_way=True,
    scaling="The covariance is drawn as the variance of the samples less the covariance.",
)

correlogram = Measure(
    "correlogram",
    lambda tail, head: [tail * head, tail, head, tail * tail, head * head],
    _correlation,
    lambda value, means, pairs, values: values.var() * (1 - value),
    _centred,
    one_way=True,
    scaling="The correlogram ρ is drawn as 1 - ρ, times the variance of the samples.",
)


class MeasureKind(IntEnum):
    SEMIVARIOGRAM = 0
    INDICATOR = 1
    CRESSIE_HAWKINS = 2
    PAIRWISE_RELATIVE = 3
    COVARIANCE = 4
    CORRELOGRAM = 5


@dataclass(frozen=True)
class GivenMeasure(Settings):
    kind: MeasureKind = settings.setting(MeasureKind.SEMIVARIOGRAM, "MEASURE")
    cutoff: float | None = settings.number()

    def choose(self, values: np.ndarray, journal: Journal) -> Measure:
        if self.kind == MeasureKind.INDICATOR:
            return indicator(float(np.median(values)) if self.cutoff is None else self.cutoff)
        if self.cutoff is not None:
            journal.warn("CUTOFF was not used. To use it, set MEASURE to the indicator semivariogram.")
        return {
            MeasureKind.SEMIVARIOGRAM: semivariogram,
            MeasureKind.CRESSIE_HAWKINS: cressie_hawkins,
            MeasureKind.PAIRWISE_RELATIVE: pairwise_relative,
            MeasureKind.COVARIANCE: covariance,
            MeasureKind.CORRELOGRAM: correlogram,
        }[self.kind]
