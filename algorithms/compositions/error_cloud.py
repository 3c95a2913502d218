"""The joint distribution of the kriging errors, and the mean of the back-transform over it.

This is Duan's (1983) smearing estimate, with the residuals scaled to each target's kriging variance.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .logratios import close, clr_inverse

NODES = 600
LIKENESS = 1.0  # of the estimates' total variance: at this squared distance a residual counts a quarter
_STRATA = (8, 6, 5, 4, 3, 2, 1)  # the divisors of NODES by which a block's points may share the nodes out
_BATCH = 250_000  # entries: small enough to stay in cache
_SEED = 1983
_LARGEST_LOG = 40.0  # keeps single precision from overflowing


@dataclass(frozen=True)
class Residuals:
    """Left-out `estimates`, their `errors` and kriging `variances` (samples, axes), and the samples' weights."""

    estimates: np.ndarray
    errors: np.ndarray
    variances: np.ndarray
    weights: np.ndarray

    @property
    def usable(self) -> np.ndarray:
        return (self.variances > 0).all(axis=1)

    def take(self, keep: np.ndarray) -> Residuals:
        return Residuals(self.estimates[keep], self.errors[keep], self.variances[keep], self.weights[keep])


class ErrorCloud:
    """Weighted nodes that stand for the standardized residuals, with their correlations and their tails.

    Errors differ from one kind of rock to another, so a residual counts for more the more its own estimate is
    like the target's. Where a target is less well known than the samples were, the further error is Gaussian:
    stretching the residuals' tails instead would let one outlier set the mean.
    """

    def __init__(self, residuals: Residuals, backward: np.ndarray) -> None:
        residuals = residuals.take(residuals.usable)
        standard, weights = residuals.errors / np.sqrt(residuals.variances), close(residuals.weights)
        self._backward, self._usual = backward, residuals.variances.mean(axis=0)
        chosen, node_weights = _choose(residuals.errors @ backward, weights)
        mean, covariance = _moments(standard, weights)
        gaussian = np.random.default_rng(_SEED).standard_normal((NODES // 2, len(mean)))
        nodes = [
            mean + _with_covariance(standard[chosen], node_weights, covariance),
            _with_covariance(np.hstack([gaussian, -gaussian]).reshape(NODES, -1), node_weights, covariance),
        ]
        self._nodes, self._weights = np.hstack(nodes).T.astype(np.float32), node_weights
        logs = residuals.estimates @ backward
        # Estimates that differ by less than the error of the survey's mean differ only by the sample that each
        # lacks. Telling those apart would choose residuals by their own size.
        mean_error = (weights**2).sum() * (residuals.errors @ backward).var(axis=0).sum()
        self._logs, self._reach = logs[chosen].T, LIKENESS * max(logs.var(axis=0).sum(), mean_error) + 1e-12
        self._part_variances = covariance.diagonal()[:, None] * backward**2

    def back_transform(self, kriged: dict[str, np.ndarray], as_mean: bool) -> tuple[np.ndarray, np.ndarray]:
        """Shares (targets, parts) and their standard errors, from what ScoreKriging gives."""
        logs, variances = kriged["score"] @ self._backward, kriged["variance"]
        centres = clr_inverse(logs)
        _, points, parts = centres.shape
        strata = next(count for count in _STRATA if points % count == 0)
        nodes = np.ascontiguousarray(self._nodes.reshape(len(self._nodes), -1, strata).transpose(2, 0, 1))
        shift, square = np.empty((2, len(centres), parts))
        step = max(1, _BATCH * strata // (NODES * points * parts))
        for start in range(0, len(centres), step):
            batch = slice(start, start + step)
            weights = strata * self._weights_at(logs[batch].mean(axis=1)).reshape(-1, NODES // strata, strata)
            weights = weights.transpose(0, 2, 1).astype(np.float32, order="C")
            shift[batch], square[batch] = self._departures(centres[batch], variances[batch], nodes, weights)
        direct = centres.mean(axis=1)
        square = np.maximum(square - as_mean * shift**2, 0)
        if points > 1:  # a block's error is smaller than its points' by as much as its log-ratios' is
            at_points = variances.mean(axis=1) @ self._part_variances
            square *= kriged["block_variance"] @ self._part_variances / np.maximum(at_points, 1e-300)
        return close(direct + as_mean * shift), np.sqrt(square)

    def _weights_at(self, logs: np.ndarray) -> np.ndarray:
        """(targets, nodes). The kernel's long tail weighs all nodes alike for a target that is like none."""
        squares = (logs**2).sum(axis=1)[:, None] - 2 * logs @ self._logs + (self._logs**2).sum(axis=0)
        return close(self._weights / (self._reach + squares) ** 2)

    def _departures(
        self, centres: np.ndarray, variances: np.ndarray, nodes: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the mean square of the shares less their centres, over the nodes and a block's points."""
        shape = len(centres), -1, len(nodes)
        scales = np.sqrt(
            np.concatenate([np.minimum(variances, self._usual), np.maximum(variances - self._usual, 0)], -1)
        )
        loadings = (scales[..., None, :] * np.tile(self._backward.T, 2)).astype(np.float32)
        loadings = loadings.reshape(*shape, *loadings.shape[-2:])
        ratios = loadings @ nodes
        # Uneven weights would leave the Gaussian nodes off centre, by chance.
        gaussian = slice(len(self._usual), None)
        offsets = np.einsum("sbk,tsk->tb", nodes[:, gaussian], weights) / len(nodes)
        ratios -= np.einsum("tpsdb,tb->tpsd", loadings[..., gaussian], offsets)[..., None]
        np.exp(np.minimum(ratios, _LARGEST_LOG, out=ratios), out=ratios)
        shares = centres.reshape(*shape, centres.shape[-1])
        single = shares.astype(np.float32)
        sums = np.einsum("tpsd,tpsdk->tpsk", single, ratios)
        ratios *= (1 / sums)[..., None, :]
        ratios -= 1
        uncertain = variances.any(axis=-1).reshape(*shape, 1)
        weighted = ratios * weights[:, None, :, None]
        first = np.einsum("tpsdk->tpsd", weighted) * shares * uncertain
        second = np.einsum("tpsdk,tpsdk->tpsd", weighted, ratios) * shares**2 * uncertain
        return first.mean(axis=(1, 2)), second.mean(axis=(1, 2))


def _choose(log_errors: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """NODES of the samples, and their weights. Large errors sway the mean most, so all of those are kept."""
    chances = np.ones(len(weights))
    if len(weights) > NODES:
        chances = weights * np.exp(log_errors.max(axis=1))
        for _ in range(20):
            chances = np.minimum(chances * NODES / chances.sum(), 1)
    order = np.lexsort([log_errors.max(axis=1), log_errors.argmax(axis=1)])
    ends = np.cumsum(close(chances[order]))
    chosen = order[np.searchsorted(ends, (np.arange(NODES) + 0.5) / NODES)]
    node_weights = close((weights / chances)[chosen] / np.bincount(chosen)[chosen])
    return chosen, node_weights


def _moments(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mean = weights @ values
    return mean, (values - mean).T * weights @ (values - mean)


def _with_covariance(values: np.ndarray, weights: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The values, centred and changed as little as gives them this covariance."""
    mean, own = _moments(values, weights)
    return (values - mean) @ np.linalg.pinv(_root(own), 1e-6, hermitian=True) @ _root(covariance)


def _root(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
