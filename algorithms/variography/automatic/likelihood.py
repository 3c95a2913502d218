"""How well a variogram predicts each sample from a few of its neighbours.

Kriging each sample from earlier ones only, in a random order, gives errors that are independent and that
probe every scale. Their likelihood is Vecchia's approximation to the restricted likelihood.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .anisotropy import stretched

NEIGHBOURS = 16
# About this many targets are shared among the doublings of the sample count, so that all scales count alike
# and the work hardly grows with the survey. Their neighbours still come from all earlier samples.
TARGETS = 2400
# Added to the variance of a neighbour that must get no weight.
_IGNORED = 1e12


class Neighbourhoods:
    """Groups of a target sample and its neighbours. The last axis of each array runs over the groups.

    Points have the shape (2 or 3, samples) and come in a random order. `lags` joins every two members of a
    group, and its first `size` pairs are those of the target.
    """

    def __init__(
        self, points: np.ndarray, values: np.ndarray, members: np.ndarray, usable: np.ndarray, spacing: float
    ) -> None:
        self._first, self._second = np.triu_indices(len(members), 1)
        self._usable = usable
        self._increments = values[members[1:]] - values[members[0]]
        self.lags = np.take(points, members[self._first], 1) - np.take(points, members[self._second], 1)
        self.size = len(members) - 1
        self.spacing = spacing

    @classmethod
    def of_earlier(cls, points: np.ndarray, values: np.ndarray, anisotropy: np.ndarray) -> Neighbourhoods:
        """Samples with their nearest predecessors."""
        placed = stretched(anisotropy, points).T
        size = min(NEIGHBOURS, len(values) - 1)
        per_doubling = int(TARGETS / np.log2(2 + len(values) / 64))
        groups, spacings = [], []
        end = len(values)
        while end > 1:
            targets = np.arange(max(end // 2, end - per_doubling), end)
            near, spacing = _nearest_others(placed[: max(end, size + 1)], targets, 3 * size)
            earlier_first = np.argsort(near > targets[:, None], axis=1, kind="stable")[:, :size]
            groups.append(np.column_stack([targets, np.take_along_axis(near, earlier_first, axis=1)]))
            spacings.append(spacing)
            end //= 2
        members = np.concatenate(groups).T.copy()
        return cls(points, values, members, members[1:] < members[0], spacings[0])

    @classmethod
    def of_others(
        cls, points: np.ndarray, values: np.ndarray, anisotropy: np.ndarray, most: int
    ) -> Neighbourhoods:
        """Up to `most` samples with their nearest neighbours, as in cross-validation."""
        targets = np.arange(min(len(values), most))
        near, spacing = _nearest_others(stretched(anisotropy, points).T, targets, NEIGHBOURS)
        return cls(points, values, np.vstack([targets, near.T]), np.ones(near.T.shape, dtype=bool), spacing)

    def errors(self, variogram: np.ndarray) -> np.ndarray:
        """Kriging errors, given the variogram at `lags`."""
        return self._krige(variogram)[0]

    def squared_z_scores(self, variogram: np.ndarray) -> np.ndarray:
        """Squared kriging errors over kriging variances, given the variogram at `lags`."""
        errors, variances, _, _ = self._krige(variogram)
        return errors**2 / variances

    def misfit(self, variogram: np.ndarray) -> tuple[float, np.ndarray]:
        """The negative log-likelihood of a variogram at its best level, and its gradient at `lags`."""
        errors, variances, weights, dual = self._krige(variogram)
        squares = errors**2 / variances
        level = squares.mean()
        misfit = 0.5 * np.log(level * variances).sum()
        by_variance = 0.5 * (1.0 - squares / level) / variances
        by_error = errors / (level * variances)
        weights = np.vstack([-np.ones_like(errors), weights])
        pull = np.vstack([np.zeros_like(errors), by_error * dual]) - by_variance * weights
        return misfit, pull[self._first] * weights[self._second] + pull[self._second] * weights[self._first]

    def _krige(self, variogram: np.ndarray) -> tuple[np.ndarray, ...]:
        """Ordinary kriging of each target: errors, variances, weights and dual weights."""
        size, groups = self._increments.shape
        # The covariance of the increments from the target. Only its lower triangle is read.
        covariance = variogram[:size, None] + variogram[None, :size]
        covariance[self._second[size:] - 1, self._first[size:] - 1] -= variogram[size:]
        covariance[np.arange(size), np.arange(size)] += _IGNORED * ~self._usable
        of_ones, of_increments = _solve(covariance, np.stack([np.ones((size, groups)), self._increments]))
        variances = 1.0 / of_ones.sum(axis=0)
        errors = of_increments.sum(axis=0) * variances
        return errors, variances, of_ones * variances, of_increments - errors * of_ones


def trust(squares: np.ndarray) -> float:
    """The weight that a Gaussian likelihood deserves: below 1 when a few of these squares rule their sum."""
    # Squares of Gaussian values have a relative variance of 2.
    return 2.0 / max(squares.var() / squares.mean() ** 2, 2.0)


def _nearest_others(points: np.ndarray, targets: np.ndarray, count: int) -> tuple[np.ndarray, float]:
    """Each target's nearest points, and the median distance to the first."""
    tree = cKDTree(points, leafsize=64, balanced_tree=False, compact_nodes=False)
    distances, near = tree.query(points[targets], min(count + 1, len(points)))
    return near[:, 1:], float(np.median(distances[:, 1]))


def _solve(matrix: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Solve many small systems in place by Cholesky's method, without waking BLAS's threads."""
    size = len(matrix)
    for j in range(size):
        matrix[j:, j] -= np.einsum("ikn,kn->in", matrix[j:, :j], matrix[j, :j])
        matrix[j:, j] /= np.sqrt(matrix[j, j])
        sides[:, j] = (sides[:, j] - np.einsum("skn,kn->sn", sides[:, :j], matrix[j, :j])) / matrix[j, j]
    for j in reversed(range(size)):
        known = np.einsum("skn,kn->sn", sides[:, j + 1 :], matrix[j + 1 :, j])
        sides[:, j] = (sides[:, j] - known) / matrix[j, j]
    return sides
