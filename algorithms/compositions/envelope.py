"""Keeps simulated compositions among those that were sampled.

Factors mix a few unusual samples with the rest into rocks that do not exist, such as 90% silica where the most
sampled is 60%. Few as those are, they lie far enough out to spoil the parts' variances and correlations.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

WITHIN_REACH = 0.95  # the share of samples that have another within reach
_NO_VARIANCE = 1e-10


class Envelope:
    """All that lies within reach of a sample, by the Mahalanobis distance between shares (samples, parts)."""

    def __init__(self, shares: np.ndarray) -> None:
        self._shares = np.unique(shares, axis=0)
        scales = self._shares.std(axis=0) + _NO_VARIANCE * self._shares.mean(axis=0) ** 0.5
        variances, axes = np.linalg.eigh(np.cov((self._shares / scales).T))
        kept = variances > _NO_VARIANCE
        self._whitening = axes[:, kept] / np.sqrt(variances[kept]) / scales[:, None]
        self._tree = cKDTree(self._shares @ self._whitening)
        some = self._tree.data[:: 1 + len(self._shares) // 2000]
        self._reach = float(np.quantile(self._tree.query(some, [2])[0], WITHIN_REACH))

    def __call__(self, shares: np.ndarray) -> tuple[np.ndarray, int]:
        """The shares, and how many strayed. A stray moves straight towards its nearest sample, so it stays closed."""
        white = np.einsum("sp,pf->sf", shares, self._whitening)
        # A rough search clears most of them, in a fraction of the time.
        doubtful = np.flatnonzero(self._tree.query(white, eps=3)[0] > self._reach)
        distances, nearest = self._tree.query(white[doubtful])
        kept = self._reach / np.maximum(distances, self._reach)[:, None]
        shares = shares.copy()
        shares[doubtful] = kept * shares[doubtful] + (1 - kept) * self._shares[nearest]
        return shares, int((kept < 1).sum())
