"""A hole's path by minimum curvature: a circular arc between each two survey stations."""

from __future__ import annotations

import numpy as np

_SCAN_POINTS = 200
_REFINEMENTS = 4


def directions(azimuths: np.ndarray, dips: np.ndarray) -> np.ndarray:
    """Unit vectors (east, north, up) from degrees clockwise from north, and degrees below the horizontal."""
    azimuths, dips = np.radians(azimuths), np.radians(dips)
    return np.column_stack([np.cos(dips) * np.sin(azimuths), np.cos(dips) * np.cos(azimuths), -np.sin(dips)])


class HolePath:
    """Straight above the first station and below the last. `turns` are the radians from each to the next."""

    def __init__(self, collar: np.ndarray, depths: np.ndarray, tangents: np.ndarray) -> None:
        if depths[0] > 0:
            depths, tangents = np.r_[0.0, depths], np.vstack([tangents[0], tangents])
        self.depths, self._first, self._last = depths, tangents, np.vstack([tangents[1:], tangents[-1]])
        apart, together = (np.linalg.norm(self._first + sign * self._last, axis=1) for sign in (-1, 1))
        self.turns = 2 * np.arctan2(apart, together)
        self._lengths = np.append(np.diff(depths), np.inf)
        steps = self._advance(np.arange(len(depths) - 1), self._lengths[:-1])
        self._stations = collar + np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])

    def at(self, depths: np.ndarray) -> np.ndarray:
        """The points (n, 3) at depths along the hole."""
        arcs = np.searchsorted(self.depths, depths, side="right") - 1
        return self._stations[arcs] + self._advance(arcs, depths - self.depths[arcs])

    def bench_crossings(self, start: float, end: float, height: float, floor: float) -> np.ndarray:
        """The depths at which the hole passes the elevations `floor` + k `height`, down or up."""
        depths = np.linspace(start, end, _SCAN_POINTS)
        levels = (self.at(depths)[:, 2] - floor) / height
        benches = np.floor(levels).astype(int)
        steps, floors = spans(np.minimum(benches[:-1], benches[1:]) + 1, np.abs(np.diff(benches)))
        slopes = np.diff(levels)[steps] / np.diff(depths)[steps]
        found = depths[steps]
        for _ in range(_REFINEMENTS):
            miss = (self.at(found)[:, 2] - floor) / height - floors
            found = np.clip(found - miss / slopes, depths[steps], depths[steps + 1])
        return found

    def _advance(self, arcs: np.ndarray, distances: np.ndarray) -> np.ndarray:
        """An arc's chord lies along its middle tangent. Written with sinc, that also holds where it is straight."""
        turn, half = self.turns[arcs] / np.pi, distances / self._lengths[arcs] / 2
        first, last = (share * np.sinc(share * turn) / np.sinc(turn) for share in (1 - half, half))
        middle = first[:, None] * self._first[arcs] + last[:, None] * self._last[arcs]
        return (distances * np.sinc(half * turn))[:, None] * middle


def spans(starts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Runs of whole numbers laid end to end: which run each number belongs to, and the number."""
    owners = np.repeat(np.arange(len(starts)), counts)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners]
