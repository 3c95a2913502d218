"""Kriged indicators are not yet probabilities: they can leave [0, 1], fall out of order, or not sum to 1."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..results.maps import Check, Maps, Product, Results
from ..runtime.journal import Journal
from ..space.tiles import Estimator
from ..targets.targets import Targets
from ..validation.outcome import Trial

NEGLIGIBLE = 1e-9
LARGE_REPAIR = 0.25


def ordered(kriged: np.ndarray) -> np.ndarray:
    """Cumulative probabilities (targets, cutoffs): clipped, then the mean of the upward and downward passes."""
    upward = np.clip(kriged.T, 0.0, 1.0, order="C")
    downward = upward.copy()
    for step in range(1, len(upward)):  # several times as fast as `accumulate` on so short an axis
        np.maximum(upward[step], upward[step - 1], out=upward[step])
        np.minimum(downward[-step - 1], downward[-step], out=downward[-step - 1])
    return ((upward + downward) / 2).T


def closed(kriged: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """Class probabilities (targets, classes): clipped, then rescaled. With nothing left, the `proportions`."""
    clipped = np.clip(kriged, 0.0, 1.0)
    clipped[clipped.sum(axis=1) == 0] = proportions
    return clipped / clipped.sum(axis=1, keepdims=True)


class Repairs:
    """A running account of how far the probabilities of each cutoff or class were moved."""

    def __init__(self, columns: int) -> None:
        self.targets = self.repaired_targets = 0
        self.counts, self.sums, self.largest = np.zeros((3, columns))

    def add(self, changes: np.ndarray) -> None:
        """`changes` (targets, columns) are absolute, and NaN where there is no estimate."""
        repaired = changes > NEGLIGIBLE
        self.targets += int(np.isfinite(changes[:, 0]).sum())
        self.repaired_targets += int(repaired.any(axis=1).sum())
        sizes = np.where(repaired, changes, 0.0)
        self.counts += repaired.sum(axis=0)
        self.sums += sizes.sum(axis=0)
        self.largest = np.maximum(self.largest, sizes.max(axis=0))

    def describe(self) -> str:
        counted = f"Probabilities needed repair at {self.repaired_targets:,} of {self.targets:,} places"
        if not self.repaired_targets:
            return f"{counted}."
        mean = self.sums.sum() / self.counts.sum()
        return f"{counted}. Those repaired moved by {mean:.2g} on average, and by {self.largest.max():.2g} at most."


class RepairedMaps(Maps):
    """Maps that keep an account of their estimator's `repair`, and warn of large ones with some `advice`."""

    def __init__(
        self,
        targets: Targets,
        estimator: Estimator,
        products: Sequence[Product],
        columns: int,
        advice: str = "One model for all (MODELS), or a larger nugget, lessens this.",
        checks: Sequence[Check] = (),
    ) -> None:
        message = (
            f"At {{count:,}} of {{total:,}} cells or points a probability had to be repaired by more than "
            f"{LARGE_REPAIR:g}, so it is doubtful there. {advice}"
        )
        super().__init__(targets, estimator, products, [Check(self._large_repairs, message), *checks])
        self.repairs = Repairs(columns)

    def account(self, journal: Journal) -> None:
        super().account(journal)
        if self.repairs.targets:
            journal.note(self.repairs.describe())

    def _large_repairs(self, results: Results) -> np.ndarray:
        self.repairs.add(results["repair"])
        return (results["repair"] > LARGE_REPAIR).any(axis=1)


def repairs_to_report(maps: Maps, trial: Trial, journal: Journal) -> Repairs:
    """Those of the map or, without a map, those of the cross-validation."""
    if isinstance(maps, RepairedMaps) and maps.repairs.targets:
        return maps.repairs
    repairs = Repairs(trial.found["repair"].shape[1])
    repairs.add(trial.found["repair"])
    if repairs.targets:
        journal.note(repairs.describe())
    return repairs
