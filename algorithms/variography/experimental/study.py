"""The set of experimental variograms that describes a survey: in a plane, across it, and down the holes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...notation import settings
from ...notation.settings import Settings
from ...runtime.errors import InputError
from ...runtime.journal import Journal
from .directions import Direction, evenly_spaced, in_plane
from .lags import MAX_LAGS, Lags, automatic_lags
from .measures import Measure
from .tally import PAIR_BUDGET, NoPairsError
from .variograms import ExperimentalVariogram, experimental_variograms

DOWNWARDS = Direction(dip=-90)
MAX_DIRECTIONS = 36


@dataclass(frozen=True)
class Spacing(Settings):
    """The part of a plan that a variogram map needs too. A blank is chosen from the samples."""

    lag: float | None = settings.length()
    lag_count: int | None = settings.whole(most=MAX_LAGS, id="LAGS")  # 0 is a blank
    vertical_bandwidth: float | None = settings.length()
    vertical_lag: float | None = settings.fixed()

    @property
    def pair_budget(self) -> int | None:
        """Whoever sets the lag gets every pair."""
        return None if self.lag else PAIR_BUDGET


@dataclass(frozen=True)
class Plan(Spacing):
    """The distances and directions at which pairs of samples are compared."""

    lag_tolerance: float | None = settings.length()
    directions: int = settings.whole(1, 1, MAX_DIRECTIONS)
    azimuth: float = settings.number(0.0)
    dip: float = settings.number(0.0, -90, 90)
    angle_tolerance: float | None = settings.length(90)
    bandwidth: float | None = settings.length()
    vertical_lag: float | None = settings.length()


@dataclass(frozen=True)
class Study:
    """`across` is square to the plane of the main directions."""

    main: Sequence[ExperimentalVariogram]
    across: ExperimentalVariogram | None = None
    downhole: ExperimentalVariogram | None = None

    @property
    def directional(self) -> list[ExperimentalVariogram]:
        return [*self.main, *([self.across] if self.across else [])]


def make_study(
    coordinates: np.ndarray,
    values: np.ndarray,
    plan: Plan,
    measure: Measure,
    journal: Journal,
    holes: np.ndarray | None = None,
) -> Study:
    """`holes` names each sample's drillhole, or is None for a sample in none."""

    def compute(
        name: str,
        lags: Lags,
        directions: Sequence[Direction],
        rows: np.ndarray | slice = slice(None),
        groups: np.ndarray | None = None,
    ) -> list[ExperimentalVariogram]:
        tolerance = f", with a tolerance of {lags.tolerance:g}" if lags.tolerance else ""
        journal.note(f"{name}: {lags.count} lags of {lags.width:g}{tolerance}.")
        return experimental_variograms(
            coordinates[rows], values[rows], lags, directions, journal, measure, groups, plan.pair_budget
        )

    is_solid = has_height(coordinates)
    if plan.dip and not is_solid:
        raise InputError("A dip needs samples at different heights. Set Z_FIELD, or set DIP to 0.")
    directions, across, downhole = _in_plane(plan, is_solid), None, None
    if is_solid and (directions[0].tolerance < 90 or plan.vertical_bandwidth):
        lags = automatic_lags(coordinates, plan.vertical_lag, direction=DOWNWARDS)
        thickness = vertical_bandwidth(coordinates, plan, journal)
        directions = [replace(direction, vertical_bandwidth=thickness) for direction in directions]
        width = plan.bandwidth or math.inf
        square = replace(
            in_plane(1, plan.azimuth, plan.dip)[-1], horizontal_bandwidth=width, vertical_bandwidth=width
        )
        try:
            with journal.stage(0.0, 0.3):
                (across,) = compute(square.label.capitalize(), lags, [square])
        except NoPairsError:
            journal.warn(
                f"No pairs of samples lie in the direction '{square.label}', so its range is unknown."
            )
    with journal.stage(0.3, 0.9):
        lags = automatic_lags(coordinates, plan.lag, plan.lag_count or None, plan.lag_tolerance)
        main = compute(measure.name[0].upper() + measure.name[1:], lags, directions)
    if empty := [variogram.direction.label for variogram in main if not len(variogram.pairs)]:
        journal.warn(
            f"No pairs of samples lie along {'; '.join(empty)}. Try wider tolerances or longer lags."
        )
    if holes is not None:
        rows = np.array([hole is not None for hole in holes])
        if not rows.any():
            raise InputError("HOLE_FIELD is blank for every sample. Choose the field that names the holes.")
        if not rows.all():
            journal.note(
                f"{np.sum(~rows):,} samples name no hole, and are left out of the downhole variogram."
            )
        groups = holes[rows].astype(str)
        with journal.stage(0.9, 1.0):
            lags = automatic_lags(coordinates[rows], plan.vertical_lag, groups=groups)
            (downhole,) = compute("Downhole", lags, [Direction()], rows, groups)
    return Study(main, across, downhole)


def has_height(coordinates: np.ndarray) -> bool:
    return coordinates.shape[1] == 3 and np.ptp(coordinates[:, 2]) > 0


def vertical_bandwidth(coordinates: np.ndarray, plan: Spacing, journal: Journal) -> float:
    """How far out of the plane a pair may reach, for samples that have height."""
    if plan.vertical_bandwidth:
        return plan.vertical_bandwidth
    # Without a bandwidth, a wide cone would mix the short range across the layers into those along them.
    chosen = automatic_lags(coordinates, plan.vertical_lag, direction=DOWNWARDS).width
    journal.note(
        f"Pairs count if they keep within {chosen:g} of the plane of the directions (VERTICAL_BANDWIDTH)."
    )
    return chosen


def _in_plane(plan: Plan, is_solid: bool) -> list[Direction]:
    count = plan.directions
    directions = (
        in_plane(count, plan.azimuth, plan.dip)[:-1] if is_solid else evenly_spaced(count, plan.azimuth)
    )
    tolerance = plan.angle_tolerance or directions[0].tolerance
    return [
        replace(d, tolerance=tolerance, horizontal_bandwidth=plan.bandwidth or math.inf) for d in directions
    ]
