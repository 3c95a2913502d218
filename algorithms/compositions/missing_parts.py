"""Samples that lack some parts: the ratios that they have are kept, and the others are predicted.

Log-ratios are taken to be Gaussian about a prior, and fitted by expectation-maximization (as in Palarea-Albaladejo
and Martín-Fernández 2008). The prior is at first the mean of all samples, and then each sample's kriged value.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..engine.search import Search
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..variography.model import Model
from .axes import Axes
from .closure import Composition
from .logratios import close, clr
from .score_kriging import ScoreKriging

PLAIN_ROUNDS, SPATIAL_ROUNDS = 12, 3
NEIGHBOURS = 16
CLEAR_GAP = 5  # a gap this many times the analyses' slack tells how much the missing parts hold
_RIDGE = 1e-6
_SEED = 2008


def is_informative(parts: Composition) -> np.ndarray:
    """The samples that have at least one ratio: between two parts, or between a part and the whole."""
    return np.isfinite(parts.shares).sum(axis=1) + np.isfinite(_gaps(parts)) > 1


class Completion:
    """`shares` are the samples with their missing parts predicted. Complete samples are left as they are."""

    def __init__(self, parts: Composition, journal: Journal) -> None:
        self._missing, self._gaps = np.isnan(parts.shares), _gaps(parts)
        self._logs = np.log(parts.shares)
        self._patterns = _patterns(self._missing)
        count = len(parts.names)
        self._centring, self._doubt = np.eye(count) - 1 / count, np.zeros((count, count))
        self._conditional: list[np.ndarray] = []
        self._fill(np.where(self._missing, _typical_logs(parts), self._logs))
        for _ in range(PLAIN_ROUNDS if self._patterns else 0):
            journal.progress(0.0)
            self._update(clr(self.shares).mean(axis=0))

    def refine(self, coordinates: np.ndarray, axes: Axes, models: Sequence[Model], journal: Journal) -> None:
        """Let each sample's neighbours, too, tell what it lacks."""
        for number in range(SPATIAL_ROUNDS if self._patterns else 0):
            with journal.stage(number / SPATIAL_ROUNDS, (number + 1) / SPATIAL_ROUNDS):
                kriging = ScoreKriging(coordinates, axes.scores(self.shares), models, Search(NEIGHBOURS))
                prior = kriging.left_out(journal)["score"] @ axes.backward
            self._update(prior)

    def drawn(self) -> np.ndarray:
        """The shares with a random error in each predicted part, which makes them as variable as real ones."""
        logs, random = self._logs.copy(), np.random.default_rng(_SEED)
        for (rows, lacking), covariance in zip(self._patterns, self._conditional):
            noise = random.standard_normal((len(rows), len(lacking)))
            logs[np.ix_(rows, lacking)] += noise @ np.linalg.cholesky(covariance).T
        return close(np.exp(self._fitted_to_gaps(logs)))

    def _update(self, prior: np.ndarray) -> None:
        departures = self._logs - prior
        centred = departures @ self._centring
        covariance = centred.T @ centred / len(centred) + self._doubt + _RIDGE * self._centring
        # The precision is blind to a sample's scale, so only its ratios count.
        precision = self._centring @ np.linalg.inv(covariance + 1) @ self._centring
        logs, doubt = self._logs.copy(), np.zeros_like(covariance)
        self._conditional = [np.linalg.inv(precision[np.ix_(each, each)]) for _, each in self._patterns]
        for (rows, lacking), conditional in zip(self._patterns, self._conditional):
            logs[np.ix_(rows, lacking)] -= departures[rows] @ precision[:, lacking] @ conditional
            doubt[np.ix_(lacking, lacking)] += len(rows) * conditional
        self._doubt = self._centring @ doubt @ self._centring / len(logs)
        self._fill(logs)

    def _fill(self, logs: np.ndarray) -> None:
        self._logs = self._fitted_to_gaps(logs)
        self.shares = close(np.exp(self._logs))

    def _fitted_to_gaps(self, logs: np.ndarray) -> np.ndarray:
        held = np.where(self._missing, np.exp(logs), 0.0).sum(axis=1)
        return logs + self._missing * np.nan_to_num(np.log(self._gaps / np.where(held > 0, held, 1)))[:, None]


def _patterns(missing: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each set of parts that some samples lack: those samples, and the parts."""
    rows = np.flatnonzero(missing.any(axis=1))
    rows = rows[np.lexsort(missing[rows].T[::-1])]
    starts = 1 + np.flatnonzero(np.diff(missing[rows], axis=0).any(axis=1))
    return [(alike, np.flatnonzero(missing[alike[0]])) for alike in np.split(rows, starts) if len(alike)]


def _gaps(parts: Composition) -> np.ndarray:
    """The share that each sample's missing parts hold together; NaN where the total does not tell."""
    gaps = 1 - np.nansum(parts.shares, axis=1)
    return np.where(~parts.complete & (gaps > CLEAR_GAP * parts.slack), gaps, np.nan)


def _typical_logs(parts: Composition) -> np.ndarray:
    for name, column in zip(parts.names, parts.shares.T):
        if np.isfinite(column).sum() < 2:
            raise InputError(
                f"Too few samples have a value of {name}, and a remainder is known only where every part is. "
                "Leave the most poorly sampled part out of FIELDS, or if they make the whole set CLOSURE to rescale."
            )
    return np.nanmean(np.log(parts.shares), axis=0)
