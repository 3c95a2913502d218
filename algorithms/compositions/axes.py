"""The variables that are kriged: a partition's balances, or their min/max autocorrelation factors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from .partition import Partition

NEAR_SAMPLES = 4  # each sample is compared with this many to measure continuity
_NO_VARIANCE = 1e-12


@dataclass(frozen=True)
class Axes:
    """Scores are `logs @ forward.T`, and centred logarithms are `scores @ backward`. Both are (axes, parts)."""

    names: tuple[str, ...]
    forward: np.ndarray
    backward: np.ndarray

    @classmethod
    def of(cls, partition: Partition) -> Axes:
        return cls(tuple(partition.labels), partition.basis, partition.basis)

    @classmethod
    def in_order(cls, names: tuple[str, ...]) -> Axes:
        """Each part against those after it: axes that owe nothing to the samples."""
        signs = np.eye(len(names), dtype=int) - np.triu(np.ones((len(names),) * 2, dtype=int), 1)
        return cls.of(Partition(names, signs[:-1]))

    def scores(self, shares: np.ndarray) -> np.ndarray:
        return np.log(shares) @ self.forward.T


def autocorrelation_factors(axes: Axes, coordinates: np.ndarray, shares: np.ndarray) -> Axes:
    """Factors that are uncorrelated at a sample and between near samples, the most continuous first.

    After Switzer and Green (1984), with the differences to the nearest samples in place of a lag.
    """
    scores = axes.scores(shares)
    variances, components = np.linalg.eigh(np.atleast_2d(np.cov(scores.T)))
    whiten = components / np.sqrt(np.maximum(variances, _NO_VARIANCE))
    mixing = whiten @ autocorrelation_rotation(coordinates, scores @ whiten)
    names = tuple(f"factor {number + 1}" for number in range(len(mixing)))
    return Axes(names, mixing.T @ axes.forward, np.linalg.solve(mixing, axes.backward))


def autocorrelation_rotation(coordinates: np.ndarray, white: np.ndarray) -> np.ndarray:
    """The rotation of uncorrelated variables that makes their steps to near samples uncorrelated too."""
    near = cKDTree(coordinates).query(coordinates, min(NEAR_SAMPLES + 1, len(white)))[1][:, 1:]
    steps = (white[near] - white[:, None]).reshape(-1, white.shape[1])
    return np.linalg.eigh(steps.T @ steps)[1]


def main_component(scores: np.ndarray) -> np.ndarray:
    """The one variable that carries most of the scores' variance, to which a common model is fitted."""
    component = np.linalg.eigh(np.atleast_2d(np.cov(scores.T)))[1][:, -1]
    return scores @ (component * np.sign(component[np.abs(component).argmax()]))
