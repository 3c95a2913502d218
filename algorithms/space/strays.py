"""Finds the few points that lie far from all the others, and the slip that may have put each one there."""

from __future__ import annotations

import numpy as np

from ..statistics.groups import group_numbers

GAP = 10  # times the distance from the centre of the farthest point that is no stray
EXPLAINED_GAP = 3  # the same, where undoing a usual slip brings the point back among the others
GROSS_GAP = 1000  # which needs no more than the fewest places to judge by
FEWEST_PLACES, ENOUGH_PLACES = 4, 8
FEW, FEW_SHARE = 5, 0.05  # more far places than either are a second area, unless a slip explains them

_FEET = 0.3048
_FACTORS = {
    -1.0: "has the wrong sign",
    **{10.0**-power: f"is {10**power:,} times too large" for power in range(1, 7)},
    **{10.0**power: f"is {10**power:,} times too small" for power in range(1, 7)},
    _FEET: "is in feet",
    1 / _FEET: "is in metres",
}


def find_strays(points: np.ndarray, degrees: bool = False) -> dict[int, str]:
    """A description for each stray row of `points` (rows, 2), in which NaN is unknown."""
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    owners = group_numbers(points[rows])
    places = np.empty((owners.max(initial=-1) + 1, 2))
    places[owners] = points[rows]
    if len(places) < FEWEST_PLACES:
        return {}
    centre = np.partition(places, len(places) // 2, axis=0)[len(places) // 2]

    def distance(some: np.ndarray) -> np.ndarray:
        steps = some - centre
        if degrees:
            steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
        return np.hypot(*steps.T)

    distances = distance(places)
    reach = _reach(distances, EXPLAINED_GAP)
    slips = np.full(len(places), "", dtype=object)
    suspects = np.flatnonzero(distances > reach)
    # Near the origin, dividing by ten would bring any point among the others.
    can_scale = np.abs(centre) > EXPLAINED_GAP * reach
    for slip, mended in _undone(places[suspects], can_scale).items():
        slips[suspects[(distance(mended) <= 1.5 * reach) & (slips[suspects] == "")]] = slip
    is_explained = slips.astype(bool)
    gap = GAP if len(places) >= ENOUGH_PLACES else GROSS_GAP
    is_far = ~is_explained & (distances > _reach(distances, gap))
    is_stray = is_explained | (is_far & (is_far.sum() <= max(FEW, FEW_SHARE * len(places))))
    return {
        int(row): f"at ({points[row, 0]:.12g}, {points[row, 1]:.12g})"
        + f", where perhaps {slips[place]}" * bool(slips[place])
        for row, place in zip(rows[is_stray[owners]], owners[is_stray[owners]])
    }


def find_stray_heights(points: np.ndarray) -> dict[int, str]:
    """The same for the elevations of points (rows, 3): those farther above or below than the area is wide."""
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if len(rows) < FEWEST_PLACES:
        return {}
    centre = np.median(points[rows], axis=0)
    steps = points[rows] - centre
    width = 2 * np.median(np.hypot(*steps[:, :2].T))
    heights = np.maximum(np.abs(steps[:, 2]), width / GAP)
    return {
        int(row): f"at {points[row, 2]:.10g}, where most are near {centre[2]:.6g}"
        for row in rows[heights > _reach(heights, GAP)]
    }


def _reach(distances: np.ndarray, gap: float) -> float:
    """How far out the points go, from the nearer half, before the next is `gap` times as far."""
    outer = np.sort(distances)[len(distances) // 2 :]
    jumps = np.flatnonzero((outer[1:] > gap * outer[:-1]) & (outer[:-1] > 0))
    return float(outer[jumps[0]] if len(jumps) else outer[-1])


def _undone(points: np.ndarray, can_scale: np.ndarray) -> dict[str, np.ndarray]:
    """Where the points would be without each usual slip."""
    mended = {"X and Y are swapped": points[:, ::-1]}
    for name, axes in (("X", [True, False]), ("Y", [False, True]), ("each coordinate", [True, True])):
        if can_scale[axes].all():
            for factor, fault in _FACTORS.items():
                mended[f"{name} {fault}"] = points * np.where(axes, factor, 1.0)
    return mended
