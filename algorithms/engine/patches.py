"""Sorts targets into patches that have most of their neighbours in common, so that those are solved once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .neighbourhood import NO_SAMPLE

PATCH = 16  # targets
# Entries in one batch: large enough to keep numpy busy between calls, small enough to stay in cache.
_BATCH_ENTRIES = 2_400_000
_COUNTED_TOGETHER = 256  # patches


@dataclass(frozen=True)
class Patches:
    """Every target of a patch has all its `core` (rows, patches), and its own `picks` from its `fringe`.

    `picks` (rows, targets) are places in the fringe (rows, patches).
    """

    core: np.ndarray
    fringe: np.ndarray
    picks: np.ndarray


def compact_order(points: np.ndarray) -> np.ndarray:
    """An order of points (axes, points) in which each run of PATCH, and of its doublings, lies close together."""
    # A grid's tiles are one pattern in many places, so the pattern's order is remembered.
    return _order_of((points - points[:, :1]).astype(np.float32).tobytes(), len(points))


@lru_cache(maxsize=8)
def _order_of(pattern: bytes, axes: int) -> np.ndarray:
    points = np.frombuffer(pattern, dtype=np.float32).reshape(axes, -1)
    count = points.shape[1]
    size = max(PATCH, 1 << (count - 1).bit_length())
    # Padding that sorts last lets every part be halved at once.
    padded = np.full((axes, size), np.nan)
    padded[:, :count] = points
    order = np.arange(size)[None]
    while order.shape[1] > PATCH:
        parts = padded.take(order, axis=1)
        longest = np.argmax(np.fmax.reduce(parts, axis=2) - np.fmin.reduce(parts, axis=2), axis=0)
        halves = np.argpartition(parts[longest, np.arange(len(order))], order.shape[1] // 2, axis=1)
        order = order.take(halves + order.shape[1] * np.arange(len(order))[:, None])
        order = order.reshape(2 * len(order), -1)
    order = order[order < count]
    order.flags.writeable = False
    return order


def plan_batches(rows: np.ndarray) -> Iterator[tuple[np.ndarray, Patches | None]]:
    """Batches of targets, with patches if they share enough. `rows` (neighbours, targets) is in compact order."""
    size, count = rows.shape
    alone = np.ones(count, dtype=bool)
    if count >= PATCH:
        unions = _Unions(rows[:, : count // PATCH * PATCH].T.reshape(-1, PATCH, size))
        # A batch can use only the smallest of its cores, so patches with like cores go together.
        order = np.argsort(unions.cores, kind="stable")
        core = unions.cores[order[len(order) // 2]]
        sharing = order[unions.cores[order] >= max(size / 4, 0.6 * core)]
        for part in _batches(sharing, PATCH * (size - core) ** 2 + 4 * size**2):
            targets = (PATCH * part[:, None] + np.arange(PATCH)).ravel()
            alone[targets] = False
            yield targets, unions.patches(part)
    for targets in _batches(np.flatnonzero(alone), size**2):
        yield targets, None


def distinct(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Like numpy's unique with its inverse, but without sorting, which is slow."""
    used = np.zeros(rows.max(initial=0) + 2, dtype=bool)  # NO_SAMPLE lands on the last
    used[rows] = True
    members = np.flatnonzero(used)
    place = np.empty(len(used), dtype=np.intp)
    place[members] = np.arange(len(members))
    return np.where(members == len(used) - 1, NO_SAMPLE, members), place.take(rows)


def _batches(items: np.ndarray, entries_each: int) -> list[np.ndarray]:
    count = -(-len(items) // max(1, _BATCH_ENTRIES // entries_each))
    return np.array_split(items, count) if count else []


class _Unions:
    """The rows that each patch uses, with those first that all its targets use: its core."""

    def __init__(self, rows: np.ndarray) -> None:
        """`rows` is (patches, PATCH, neighbours)."""
        self.cores, self._widths = np.zeros((2, len(rows)), dtype=np.intp)
        self._rows = np.full((len(rows), rows[0].size), NO_SAMPLE, dtype=np.int32)
        self._places = np.empty(rows.shape, dtype=np.int16)  # of each neighbour, in its patch's union
        for start in range(0, len(rows), _COUNTED_TOGETHER):
            self._count(rows[start : start + _COUNTED_TOGETHER], start)

    def patches(self, which: np.ndarray) -> Patches:
        core, width = self.cores[which].min(), self._widths[which].max()
        places = self._places[which].ravel()
        picks = places.compress(places >= core).reshape(len(which) * PATCH, -1)
        rows = self._rows[which, :width].T.astype(np.intp, order="C")
        return Patches(rows[:core], rows[core:], (picks - int(core)).T.astype(np.intp, order="C"))

    def _count(self, rows: np.ndarray, start: int) -> None:
        members, codes = distinct(rows)
        if len(members) > max(PATCH * len(rows), 4 * rows.shape[2]):  # the targets are too far apart to share
            return
        here = slice(start, start + len(rows))
        codes += len(members) * np.arange(len(rows))[:, None, None]  # one for each patch and member
        users = np.bincount(codes.ravel())
        used = np.flatnonzero(users > 0)
        patch, member = np.divmod(used, len(members))
        in_core = (users[used] == PATCH) & (members[member] != NO_SAMPLE)
        self.cores[here], self._widths[here] = np.bincount(patch, in_core), np.bincount(patch)
        order = np.argsort((2 * patch + ~in_core).astype(np.int16), kind="stable")
        places = np.arange(len(used)) - (np.cumsum(self._widths[here]) - self._widths[here])[patch]
        self._rows[start + patch, places] = members[member[order]]
        place_of = np.empty(len(users), dtype=np.int16)
        place_of[used[order]] = places
        self._places[here] = place_of.take(codes)
