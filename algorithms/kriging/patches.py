"""Sorts targets into patches that have most of their neighbours in common, so that those are solved once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .neighbourhood import NO_SAMPLE

PATCH = 16  # targets
# Entries in one batch: large enough to keep numpy busy between calls, small enough to stay in cache.
_BATCH_ENTRIES = 1_200_000
_PLANNED_TOGETHER = 4096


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
    count = points.shape[1]
    size = max(PATCH, 1 << (count - 1).bit_length())
    # Padding that sorts last lets every part be halved at once.
    padded = np.full((len(points), size), np.nan)
    padded[:, :count] = points
    order = np.arange(size)[None]
    while order.shape[1] > PATCH:
        parts = padded.take(order, axis=1)
        longest = np.argmax(np.fmax.reduce(parts, axis=2) - np.fmin.reduce(parts, axis=2), axis=0)
        halves = np.argpartition(parts[longest, np.arange(len(order))], order.shape[1] // 2, axis=1)
        order = np.take_along_axis(order, halves, axis=1).reshape(2 * len(order), -1)
    return order[order < count]


def plan_batches(rows: np.ndarray) -> Iterator[tuple[np.ndarray, Patches | None]]:
    """Batches of targets, with patches if they share enough. `rows` (neighbours, targets) is in compact order."""
    for start in range(0, rows.shape[1], _PLANNED_TOGETHER):
        alone = np.arange(start, min(start + _PLANNED_TOGETHER, rows.shape[1]))
        whole = len(alone) // PATCH * PATCH
        members, places = distinct(rows[:, start : start + whole].T)
        if 0 < len(members) <= max(whole, 4 * len(rows)):  # otherwise the targets are too far apart to share
            places = places.reshape(-1, PATCH, len(rows))
            users = _count_users(places, members)
            cores = (users == PATCH).sum(axis=1)
            sharing = np.flatnonzero(cores >= max(len(rows) / 4, 0.6 * np.median(cores)))
            core = cores[sharing].min(initial=len(rows))
            entries = PATCH * (len(rows) - core) ** 2 + 4 * len(rows) ** 2
            for part in _batches(sharing, entries):
                targets = alone[:whole].reshape(-1, PATCH)[part].ravel()
                yield targets, _patches(members, places[part], users[part], cores[part].min())
            alone = np.delete(alone, (sharing[:, None] * PATCH + np.arange(PATCH)).ravel())
        for targets in _batches(alone, len(rows) ** 2):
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


def _count_users(places: np.ndarray, members: np.ndarray) -> np.ndarray:
    """How many of each patch's targets use each member: (patches, members). Padding never counts as shared."""
    codes = places + len(members) * np.arange(len(places))[:, None, None]
    users = np.bincount(codes.ravel(), minlength=len(places) * len(members)).reshape(len(places), -1)
    users[:, members == NO_SAMPLE] = 1
    return users


def _patches(members: np.ndarray, places: np.ndarray, users: np.ndarray, core: int) -> Patches:
    """`places` is (patches, PATCH, neighbours)."""
    width = np.count_nonzero(users, axis=1).max()
    ranked = np.argsort((PATCH - users).astype(np.int8), axis=1, kind="stable")[:, :width]
    starts = users.shape[1] * np.arange(len(users))[:, None]
    rank = np.empty(users.size, dtype=np.intp)
    rank[ranked + starts] = np.arange(width) - core
    picks = rank.take(places + starts[:, :, None])
    picks = picks[picks >= 0].reshape(len(users) * PATCH, -1)
    rows = members.take(ranked.T)
    return Patches(rows[:core], rows[core:], np.ascontiguousarray(picks.T))
