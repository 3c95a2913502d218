"""Indicator kriging: the whole distribution of a grade at each target (Journel 1983)."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data.distribution import Distribution
from ..data.targets import Tile
from ..journal import Journal
from ..kriging.columns import ColumnKriging
from ..validation.cross_validation import cross_validate_relearning
from .local_distributions import WithinClasses
from .repairs import ordered

_QUARTILES = np.array([0.25, 0.75])


@dataclass(frozen=True)
class IndicatorKriging:
    """`kriging` estimates the indicators of the samples' `values`.

    Gives `estimate`, `repair`, and whichever of `variance`, `std_dev`, `median`, `iqr`, `exceedance` and
    `quantiles` (at the `probabilities`) are `wanted`.
    """

    kriging: ColumnKriging
    values: np.ndarray
    within: WithinClasses
    wanted: Collection[str] = ()
    probabilities: Sequence[float] = ()

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        kriged = self.kriging(tile)
        cumulative, within = ordered(kriged["estimate"]), self.within
        # On a sample, the indicators tell only its class, but its value is known.
        exact = kriged["sample"] >= 0
        known = self.values[kriged["sample"]]

        def quantiles(probabilities: Sequence[float] | np.ndarray) -> np.ndarray:
            spread = within.quantiles(cumulative, np.asarray(probabilities))
            return np.where(exact[:, None], known[:, None], spread)

        def variance() -> np.ndarray:
            return np.where(exact, 0.0, within.variance(cumulative))

        readings = {
            "estimate": lambda: np.where(exact, known, within.mean(cumulative)),
            "repair": lambda: np.abs(cumulative - kriged["estimate"]),
            "variance": variance,
            "std_dev": lambda: np.sqrt(variance()),
            "median": lambda: quantiles([0.5])[:, 0],
            "iqr": lambda: np.diff(quantiles(_QUARTILES))[:, 0],
            "exceedance": lambda: 1.0 - cumulative,
            "quantiles": lambda: quantiles(self.probabilities),
        }
        return {name: readings[name]() for name in {"estimate", "repair", *self.wanted}}

    def cross_validate(
        self, sites: Tile, weights: np.ndarray, groups: np.ndarray, journal: Journal
    ) -> dict[str, np.ndarray]:
        """Each sample from the others, with classes and tails that follow a histogram made without it."""

        def learn(keep: np.ndarray, quiet: Journal) -> IndicatorKriging:
            histogram = Distribution.of(self.values[keep], weights[keep] if weights[keep].any() else None)
            return replace(
                self, within=WithinClasses(histogram, self.within.cutoffs, self.within.interpolation)
            )

        return cross_validate_relearning(learn, sites, groups, journal)
