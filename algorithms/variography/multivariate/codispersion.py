"""How closely two variables vary together at each distance, whether or not they share their sites."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...runtime.journal import Journal
from ..ellipsoid import Ellipsoid
from ..experimental.measures import Measure
from ..experimental.model_axes import variograms_along_axes
from ..experimental.variograms import ExperimentalVariogram
from ..model import Model

LEAST_SHARED = 12  # sites, for a cross-variogram
NEIGHBOURS, MOST_TAILS = 12, 2000
# A distance's own coefficient counts for as much as that of all distances when it has this many pairs.
POOLING = 100.0
DOUBT = 100.0  # in pairs that are perfectly placed


@dataclass(frozen=True)
class Pairs:
    """Pairs of sites, about equally many at each scale. `distances` are in ranges of an ellipsoid."""

    tails: np.ndarray
    heads: np.ndarray
    lags: np.ndarray
    distances: np.ndarray

    @classmethod
    def between(cls, coordinates: np.ndarray, a: np.ndarray, b: np.ndarray, ellipsoid: Ellipsoid) -> Pairs:
        """Sites flagged in `a`, each with its nearest flagged in `b`, and again in ever sparser subsets."""
        centred = coordinates - coordinates.min(axis=0)
        placed = np.column_stack(ellipsoid.to_unit_sphere(centred))
        # A random order that ignores the rows', with a trace of noise to settle ties on a grid.
        rng = np.random.default_rng(0)
        order = np.lexsort(coordinates.T)[rng.permutation(len(coordinates))]
        placed[order] += 1e-8 * np.ptp(placed) * rng.random(placed.shape)
        tails, pool = order[a[order]][:MOST_TAILS], order[b[order]]
        found: list = []
        while not found or len(pool) > NEIGHBOURS:
            near = cKDTree(placed[pool]).query(placed[tails], min(NEIGHBOURS + 1, len(pool)))[1]
            found.append(np.broadcast_arrays(tails[:, None], pool[near.reshape(len(tails), -1)]))
            tails, pool = tails[: len(tails) // 2 + 1], pool[: len(pool) // 3]
        codes = np.unique(np.concatenate([(t * len(placed) + h)[t != h] for t, h in found]))
        tails, heads = np.divmod(codes, len(placed))
        distances = np.linalg.norm(placed[heads] - placed[tails], axis=1)
        return cls(tails, heads, centred[heads] - centred[tails], distances)


def share_sites(a: np.ndarray, b: np.ndarray) -> bool:
    """Whether two columns are both known at enough sites for a cross-variogram."""
    return np.isfinite(a + b).sum() >= min(LEAST_SHARED, np.isfinite(a).sum(), np.isfinite(b).sum())


def codispersion(
    coordinates: np.ndarray, two: np.ndarray, ellipsoid: Ellipsoid, edges: np.ndarray
) -> np.ndarray:
    """γ₁₂ / √(γ₁ γ₂) of two columns at their shared sites, in the classes of distance that `edges` divide."""
    shared = np.isfinite(two).all(axis=1)
    pairs = Pairs.between(coordinates, shared, shared, ellipsoid)
    first, second = (two[pairs.heads] - two[pairs.tails]).T
    classes = np.searchsorted(edges, pairs.distances)
    counts, cross, *direct = (
        np.bincount(classes, terms, len(edges) + 1) for terms in (None, first * second, first**2, second**2)
    )
    spread = np.sqrt(direct[0] * direct[1])
    own = cross / np.where(spread > 0, spread, np.inf)
    counts = counts * (spread > 0)
    pooled = counts @ own / max(counts.sum(), 1)
    return (counts * own + POOLING * pooled) / (counts + POOLING)


def correlation_apart(coordinates: np.ndarray, two: np.ndarray, models: tuple[Model, Model]) -> float:
    """The correlation of two columns without their nuggets, from cross-covariances between different sites.

    The first's change over a pair of sites is set beside the second's between the nearest sites of its own.
    Changes, unlike values, need no means and are not ruled by a few broad highs and lows.
    """
    a, b = np.isfinite(two).T
    ellipsoid, centred = models[0].anisotropy, coordinates - coordinates.min(axis=0)
    pairs = Pairs.between(coordinates, a, a, ellipsoid)
    placed = np.column_stack(ellipsoid.to_unit_sphere(centred))
    nearest = np.flatnonzero(b)[cKDTree(placed[b]).query(placed)[1]]
    apart = nearest[pairs.tails] != nearest[pairs.heads]
    tails, heads = pairs.tails[apart], pairs.heads[apart]
    its_tails, its_heads = nearest[tails], nearest[heads]

    def cross(p: np.ndarray, q: np.ndarray) -> np.ndarray:
        """The cross-variogram if the correlation were 1."""
        first, second = (np.maximum(m.variogram(centred[p] - centred[q]) - m.nugget, 0.0) for m in models)
        return np.sqrt(first * second)

    perfect = (
        cross(tails, its_heads) + cross(heads, its_tails) - cross(tails, its_tails) - cross(heads, its_heads)
    )
    products = (two[heads, 0] - two[tails, 0]) * (two[its_heads, 1] - two[its_tails, 1])
    variances = 4 * models[0].variogram(centred[heads] - centred[tails])
    variances *= models[1].variogram(centred[its_heads] - centred[its_tails])
    # A little doubt takes the answer to 0 when no sites are within range of each other.
    weights = perfect / variances
    return float(np.clip(weights @ products / (weights @ perfect + DOUBT), -1.0, 1.0))


def _products(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    return [(head[0] - tail[0]) * (head[1] - tail[1])]


cross_variogram = Measure("cross-variogram", _products, lambda means, pairs: means[0] / 2, prepare=np.asarray)


def cross_variograms(
    coordinates: np.ndarray, two: np.ndarray, axes: Model, journal: Journal
) -> list[list[ExperimentalVariogram]]:
    """Those of two columns at their shared sites, along a model's axes. None if they share too few."""
    if not share_sites(*two.T):
        return []
    shared = np.isfinite(two).all(axis=1)
    return variograms_along_axes(coordinates[shared], two[shared], axes, journal, cross_variogram)
