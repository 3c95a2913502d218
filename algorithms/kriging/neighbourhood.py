"""Finds each target's neighbours, exactly.

Nearby targets share one small pool of candidates, and are ranked against it together. That is several
times as fast as asking a k-d tree about each target, and sectors, radii and cross-validation all become
masks on the pool. Targets whose answer might lie outside their pool are tried again with a larger one.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..data.samples import same_place_tolerance
from ..data.targets import Tile
from ..errors import InputError
from ..variography.ellipsoid import Ellipsoid, principal_axes
from .search import MAX_LOCAL, TOO_MANY_REMEDY, Search
from .sectors import sector_planes

NO_SAMPLE = -1

# A candidate is ranked by one integer: its squared distance to 7 digits, then its sample number. Ties
# on a regular pattern therefore break the same way whatever the tiling or the origin.
_NUMBER_BITS = 28
_NUMBER_MASK = (1 << _NUMBER_BITS) - 1
_NO_KEY = np.array(np.inf).view(np.int64) | _NUMBER_MASK
_POOL_BUDGET = 80_000  # targets times candidates: small enough to stay in the processor's cache


@dataclass(frozen=True)
class _Places:
    """Samples or targets as the search sees them. Each array has the points along its last axis."""

    ranked: np.ndarray  # coordinates in which plain distance follows the model's anisotropy
    limited: np.ndarray  # coordinates in which the search ellipsoid has radius 1
    across: np.ndarray  # positions across the sector planes
    groups: np.ndarray  # one row of cross-validation groups, or none

    def take(self, which: np.ndarray) -> _Places:
        return _Places(*(array.take(which, axis=1) for array in vars(self).values()))


class Neighbourhood:
    def __init__(self, coordinates: np.ndarray, search: Search, anisotropy: Ellipsoid) -> None:
        count, dimension = coordinates.shape
        search.check(count)
        self._search, self._limit = search, search.limit(count)
        self._quota = min(search.sector_limit(count), MAX_LOCAL + 1, count)
        self._origin = coordinates.mean(axis=0)
        self._ranking, self._limiting = _search_axes(search, anisotropy, dimension)
        self._normals, self._sides = sector_planes(search.sectors, dimension)
        self._on_plane = same_place_tolerance(coordinates) * np.abs(self._ranking).max()
        self._samples = self._place(coordinates, None)
        # No sample inside the search ellipsoid is farther than this.
        stretch = (
            np.linalg.svd(self._limiting @ np.linalg.inv(self._ranking), compute_uv=False)
            if len(self._limiting)
            else []
        )
        self._reach = (1 + 1e-6) / min(stretch) if len(stretch) == dimension else np.inf

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self._samples.ranked.T, balanced_tree=False)

    def find(self, tile: Tile) -> np.ndarray:
        """Sample numbers (neighbours, targets), padded with NO_SAMPLE. A target with too few gets none."""
        targets = self._place(tile.points, tile.holdout and tile.holdout.targets)
        groups = tile.holdout.samples[None] if tile.holdout else self._samples.groups
        samples = _Places(self._samples.ranked, self._samples.limited, self._samples.across, groups)
        by_sector = self._nearest(samples, targets)
        keys = np.hstack(by_sector)
        if self._search.is_restricted:  # sorting gathers the padding, so that it can be cut off
            keys.sort(axis=1)
            keys = keys[:, : max(1, min(self._limit, (keys != _NO_KEY).sum(axis=1).max()))]
        if keys.shape[1] > MAX_LOCAL:
            raise InputError(f"Some cells have over {MAX_LOCAL:,} samples within RADIUS. {TOO_MANY_REMEDY}")
        found = keys != _NO_KEY
        enough = found.sum(axis=1) >= self._search.min_neighbours
        if self._search.min_sectors > 1:
            farthest = np.where(found, keys, 0).max(axis=1)
            enough &= sum(part.min(axis=1) <= farthest for part in by_sector) >= self._search.min_sectors
        return np.where(found & enough[:, None], keys & _NUMBER_MASK, NO_SAMPLE).T

    def compact_order(self, points: np.ndarray) -> np.ndarray:
        """An order in which any run of the points lies close together, and so shares its neighbours."""
        return cKDTree(self._place(points, None).ranked.T, leafsize=64).indices

    def _place(self, points: np.ndarray, groups: np.ndarray | None) -> _Places:
        centred = np.ascontiguousarray((points - self._origin).T)
        ranked = np.einsum("ad,dn->an", self._ranking, centred)
        limited = np.einsum("ad,dn->an", self._limiting, centred)
        across = np.einsum("ad,dn->an", self._normals, ranked)
        return _Places(
            ranked, limited, across, np.empty((0, len(points))) if groups is None else groups[None]
        )

    def _nearest(self, samples: _Places, targets: _Places) -> np.ndarray:
        """Keys (sectors, targets, quota) of the nearest samples in each sector."""
        first_depth = self._quota * len(self._sides) * 5 // 4 + 2
        keys, sure = self._attempt(samples, targets, self._sides, first_depth)
        for sector, sides in enumerate(self._sides):
            unsure, depth = np.flatnonzero(~sure[sector]), first_depth
            while len(unsure):
                depth *= 4
                (keys[sector, unsure],), (settled,) = self._attempt(
                    samples, targets.take(unsure), sides[None], depth
                )
                unsure = unsure[~settled]
        return keys

    def _attempt(
        self, samples: _Places, targets: _Places, sectors: np.ndarray, depth: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The best keys in pools about `depth` samples deep, and whether nothing outside could beat them."""
        low, high = targets.ranked.min(axis=1), targets.ranked.max(axis=1)
        margin = min(self._distance_to_nth(targets.ranked, depth), self._reach)
        pool = self._pool(samples, targets, low, high, margin)
        possible = self._possible(samples.across.take(pool, axis=1), targets, sectors)
        pool, possible = pool[possible.any(axis=0)], possible[:, possible.any(axis=0)]
        count = targets.ranked.shape[1]
        keys = np.full((len(sectors), count, self._quota), _NO_KEY)
        sure = np.ones((len(sectors), count), dtype=bool)
        if count * len(pool) > _POOL_BUDGET and count > 1:
            # Split at once into as many parts as will be needed, up to 8: each level of pools costs time.
            halvings = min(3, int(np.ceil(np.log2(count * len(pool) / _POOL_BUDGET) / 1.5)))
            for part in _halved(targets.ranked, np.arange(count), halvings):
                keys[:, part], sure[:, part] = self._attempt(samples, targets.take(part), sectors, depth)
            return keys, sure
        candidates = samples.take(pool)
        ranks = self._ranks(candidates, pool, targets)
        for best, sides, columns in zip(keys, sectors, possible):
            own = self._in_sector(ranks, candidates, targets, sides, columns) if len(sides) else ranks
            if own.shape[1] >= self._quota:
                own.partition(self._quota - 1, axis=1)  # which leaves the worst of the best last
            best[:, : own.shape[1]] = own[:, : self._quota]
        if margin < self._reach:
            inset = np.minimum(targets.ranked - low[:, None], high[:, None] - targets.ranked).min(axis=0)
            sure = (keys[..., -1] & ~_NUMBER_MASK).view(float) * (1 + 1e-6) <= (margin + inset) ** 2
        return keys, sure

    def _distance_to_nth(self, points: np.ndarray, depth: int) -> float:
        """How far a few of the points are from their `depth`-th sample, at most."""
        if depth >= self._tree.n / 4:
            return np.inf
        probes = points[:, np.arange(5) * (points.shape[1] - 1) // 4].T
        return float(self._tree.query(probes, [depth])[0].max())

    def _pool(
        self, samples: _Places, targets: _Places, low: np.ndarray, high: np.ndarray, margin: float
    ) -> np.ndarray:
        """The samples within `margin` of the targets' box, and within the radii of at least its edge."""
        if margin < np.inf:
            radius = np.linalg.norm(high - low) / 2 + margin
            pool = np.array(self._tree.query_ball_point((low + high) / 2, radius), dtype=np.int64)
            pool = pool[_squared_gap(samples.ranked.take(pool, axis=1), low, high) <= margin**2]
        else:
            pool = np.arange(self._tree.n)
        if len(self._limiting):
            box = targets.limited.min(axis=1), targets.limited.max(axis=1)
            pool = pool[_squared_gap(samples.limited.take(pool, axis=1), *box) <= 1 + 1e-9]
        return pool

    def _possible(self, across: np.ndarray, targets: _Places, sectors: np.ndarray) -> np.ndarray:
        """Flags (sectors, samples) of the samples that lie in a sector of at least the targets' box."""
        planes = targets.across - self._on_plane
        ahead, behind = (
            across >= planes.min(axis=1, keepdims=True),
            across < planes.max(axis=1, keepdims=True),
        )
        return np.where(sectors[:, :, None], ahead, behind).all(axis=1)

    def _ranks(self, pool: _Places, numbers: np.ndarray, targets: _Places) -> np.ndarray:
        """Keys (targets, pool); _NO_KEY for a sample beyond the radii or in the target's own group."""
        keys = _squared_distances(targets.ranked, pool.ranked).view(np.int64)
        keys += 1 << (_NUMBER_BITS - 1)
        keys &= ~_NUMBER_MASK
        keys |= numbers
        for target, sample in zip(targets.groups, pool.groups):
            keys[target[:, None] == sample] = _NO_KEY
        if len(self._limiting):
            keys[_squared_distances(targets.limited, pool.limited) > 1 + 1e-9] = _NO_KEY
        return keys

    def _in_sector(
        self, ranks: np.ndarray, pool: _Places, targets: _Places, sides: np.ndarray, columns: np.ndarray
    ) -> np.ndarray:
        """Some columns of the keys, with _NO_KEY where the sample is not in that sector of the target."""
        keys = ranks.compress(columns, axis=1)
        outside = np.zeros(keys.shape, dtype=bool)
        for side, sample, target in zip(sides, pool.across[:, columns], targets.across - self._on_plane):
            outside |= sample < target[:, None] if side else sample >= target[:, None]
        return np.maximum(keys, outside * _NO_KEY, out=keys)


def _halved(points: np.ndarray, members: np.ndarray, times: int) -> list[np.ndarray]:
    """Compact parts, from cutting across the longest side again and again."""
    if times == 0 or len(members) == 1:
        return [members]
    own = points.take(members, axis=1)
    ordered = members[np.argsort(own[np.argmax(np.ptp(own, axis=1))], kind="stable")]
    middle = len(members) // 2
    return _halved(points, ordered[:middle], times - 1) + _halved(points, ordered[middle:], times - 1)


def _search_axes(search: Search, anisotropy: Ellipsoid, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """Matrices that turn coordinates into ranked ones and into limited ones."""
    axes = principal_axes(*anisotropy.angles)[:, :dimension]
    ranking = axes / np.array(anisotropy.ranges)[:, None]
    horizontal = anisotropy.major / search.radius if search.radius else 0.0
    vertical = anisotropy.vertical / search.vertical_radius if search.vertical_radius else 0.0
    limiting = ranking * np.array([horizontal, horizontal, vertical])[:, None]
    if dimension == 2 and ranking[2].any():  # a tilted ellipsoid cuts the plane in an ellipse
        ranking = np.linalg.qr(ranking, mode="r")
        limiting = ranking * horizontal
    return ranking[:dimension], limiting[limiting.any(axis=1)]


def _squared_distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    total = np.square(a[0][:, None] - b[0])
    for p, q in zip(a[1:], b[1:]):
        step = p[:, None] - q
        total += np.square(step, out=step)
    return total


def _squared_gap(points: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    gap = np.maximum(np.maximum(low[:, None] - points, points - high[:, None]), 0.0)
    return np.einsum("an,an->n", gap, gap)
