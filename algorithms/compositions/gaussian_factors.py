"""Turns related variables into independent standard normal factors, and back.

Normal scores and one rotation leave curved relations and mixed populations among the factors, and simulating those
one by one would lose them. So the least normal direction is bent towards its normal scores, again and again: the
projection pursuit multivariate transform (Friedman 1987; Barnett, Manchuk and Deutsch 2014).

The bends are few and gentle. Full ones fold unlike rocks next to each other, so that a small step in a factor
becomes a jump in the variables, and realizations come out too rough.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from ..runtime.journal import Journal
from ..runtime.parallel import run_job
from ..statistics.distribution import middle_probabilities
from ..statistics.normal_scores import NormalScores
from .axes import autocorrelation_rotation

ROUNDS_PER_FACTOR, MOST_ROUNDS = 15, 30
STRENGTH = 0.3  # the share of the way to the normal scores that one bend goes
SAMPLES_PER_ROUND = 8  # more rounds would bend to chance, and scramble the factors in space
KNOTS = 32
_TRIALS, _CLIMBS, _MOST_SEARCHED = 48, 12, 3000
_NO_VARIANCE = 1e-8


@dataclass(frozen=True)
class _Bend:
    """Along a unit `direction`, a rising broken line from `before` to `after`, with a slope of 1 beyond its ends."""

    direction: np.ndarray
    before: np.ndarray
    after: np.ndarray

    @classmethod
    def towards_normal(cls, points: np.ndarray, weights: np.ndarray, direction: np.ndarray) -> _Bend:
        along = points @ direction
        order = np.argsort(along)
        scores = _scores(weights[order])
        normal = np.linspace(scores[0], scores[-1], KNOTS)
        # Tied samples would make a step, which could not be undone.
        before = np.interp(normal, scores, along[order]) + 1e-6 * normal
        return cls(direction, before, before + STRENGTH * (normal - before))

    def apply(self, points: np.ndarray) -> None:
        self._move(points, self.before, self.after)

    def undo(self, points: np.ndarray) -> None:
        self._move(points, self.after, self.before)

    def _move(self, points: np.ndarray, start: np.ndarray, end: np.ndarray) -> None:
        shift = np.interp(np.einsum("pf,f->p", points, self.direction), start, end - start)
        for column, share in zip(points.T, self.direction):
            column += share * shift


class GaussianFactors:
    """`scores` (samples, factors) are the samples', the most continuous factor first. The weights sum to 1.

    A variable that is constant, or that the others give exactly, adds no factor.
    """

    def __init__(
        self, coordinates: np.ndarray, values: np.ndarray, weights: np.ndarray, journal: Journal
    ) -> None:
        weights = np.maximum(weights, 1e-6 * weights.mean())
        self._margins = [
            run_job(partial(NormalScores.of, coordinates, column, weights), journal) for column in values.T
        ]
        varies = np.ptp(values, axis=0) > _NO_VARIANCE
        normal = np.column_stack([margin.scores for margin in self._margins]) * varies
        variances, axes = np.linalg.eigh(normal.T @ (normal * weights[:, None]))
        kept = variances > _NO_VARIANCE
        self._colouring = (axes[:, kept] * np.sqrt(variances[kept])).T
        points = np.asfortranarray(normal @ (axes[:, kept] / np.sqrt(variances[kept])))
        self._bends = _pursue(points, weights, journal)
        self._rotation = autocorrelation_rotation(coordinates, points)
        self.scores = points @ self._rotation

    def back(self, factors: np.ndarray) -> np.ndarray:
        """Values (..., variables) from factors (..., factors). Each variable stays within its samples' range."""
        points = np.einsum("pf,gf->pg", factors.reshape(-1, factors.shape[-1]), self._rotation, order="F")
        for bend in reversed(self._bends):
            bend.undo(points)
        normal = np.einsum("pf,fv->vp", points, self._colouring)
        values = np.column_stack([margin.back(row) for margin, row in zip(self._margins, normal)])
        return values.reshape(*factors.shape[:-1], -1)


def _pursue(points: np.ndarray, weights: np.ndarray, journal: Journal) -> list[_Bend]:
    """Bend the points towards normality, in place."""
    rng, bends = np.random.default_rng(0), []
    rounds = min(ROUNDS_PER_FACTOR * (points.shape[1] - 1), MOST_ROUNDS, len(points) // SAMPLES_PER_ROUND)
    some = slice(None, None, -(-len(points) // _MOST_SEARCHED))
    for done in range(rounds):
        journal.progress(done / rounds)
        direction = _least_normal(points[some], weights[some], rng)
        bends.append(_Bend.towards_normal(points, weights, direction))
        bends[-1].apply(points)
    return bends


def _least_normal(points: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The direction whose values miss their normal scores most: the best of some trials, improved."""
    trials = rng.standard_normal((_TRIALS, points.shape[1]))
    direction = max(trials, key=lambda trial: _misfit(points, weights, trial)[0])
    best = direction, -1.0
    for _ in range(_CLIMBS):
        direction = direction / np.linalg.norm(direction)
        misfit, slope = _misfit(points, weights, direction)
        if misfit > best[1]:
            best = direction, misfit
        direction = direction + 0.5 * slope / max(misfit, _NO_VARIANCE)
    return best[0]


def _misfit(points: np.ndarray, weights: np.ndarray, direction: np.ndarray) -> tuple[float, np.ndarray]:
    """The mean squared miss along a direction, and the way to turn the direction to increase it."""
    direction = direction / np.linalg.norm(direction)
    along = points @ direction
    order = np.argsort(along)
    along[order] -= _scores(weights[order])
    pull = weights * along / weights.sum()
    slope = pull @ points
    return float(pull @ along), slope - (slope @ direction) * direction


def _scores(weights: np.ndarray) -> np.ndarray:
    """The normal scores of samples in rising order."""
    return ndtri(middle_probabilities(weights))
