"""Accumulation: grade × support and support are kriged, and the grade is their ratio."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..engine.layout import Layout
from ..engine.readings import interval, read_estimate
from ..engine.search import Search
from ..engine.solver import Kriging, Solution
from ..space.tiles import Holdout, Tile
from ..variography.model import Model

NO_SUPPORT = 1e-9  # of the largest support: any less is rounding error


class AccumulationEstimator:
    """`model` is the accumulation's. The support shares its weights, unless it has a `support_model`.

    A sample whose support is 0 needs no grade. Such samples may follow the last of a holdout's samples, and
    are then never left out.
    """

    def __init__(
        self,
        coordinates: np.ndarray,
        grades: np.ndarray,
        supports: np.ndarray,
        model: Model,
        search: Search,
        support_model: Model | None = None,
        clamp: bool = False,
        diagnostics: bool = False,
    ) -> None:
        layout, self._supports = Layout.of(coordinates), supports
        self._accumulations = accumulate(grades, supports)
        self._kriging = Kriging.build(layout, model, search)
        self._support_kriging = Kriging.build(layout, support_model, search) if support_model else None
        graded = grades[supports > 0]
        self._limits = (graded.min(), graded.max()) if clamp else (-np.inf, np.inf)
        self._clamped_to = np.where(supports > 0, grades, np.nan)[:, None] if clamp else None
        self._rounding, self._diagnostics = 1e-9 * np.ptp(graded), diagnostics
        (own, shared), (_, other) = np.cov(self._accumulations, supports)
        self._variance_ratio = other / own
        self._correlation = np.clip(shared / np.sqrt(own * other), -1, 1) if other else 0.0

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        """`estimate`, `variance`, `support`, and the flags `barren` (no support, so no grade) and `clamped`."""
        if tile.holdout:
            spare = np.full(len(self._supports) - len(tile.holdout.samples), -1)
            tile = tile.withholding(Holdout(tile.holdout.targets, np.append(tile.holdout.samples, spare)))
        results = self._kriging.map(tile, self._read)
        support, support_variance = results["support"], results["variance"] * self._variance_ratio
        if self._support_kriging:
            own = self._support_kriging.map(tile, partial(_read_support, self._supports))
            support, support_variance = own["estimate"] + 0 * support, own["variance"]
        barren = support <= NO_SUPPORT * self._supports.max()
        divisor = np.where(barren, np.nan, support)
        ratio = results["estimate"] / divisor
        limits = self._limits
        if tile.holdout and self._clamped_to is not None:
            limits = tile.holdout.limits(self._clamped_to)
        grade = np.clip(ratio[:, None], *limits)[:, 0]
        variance = self._residual_variance(grade, results["variance"], support_variance) / divisor**2
        if self._diagnostics:
            results["diagnostics"][:, -2:] = interval(grade, variance).T
            results["diagnostics"][np.isnan(grade)] = np.nan
        return {
            **results,
            "estimate": grade,
            "variance": variance,
            "support": np.where(barren, 0.0, support),
            "barren": barren,
            "clamped": np.abs(grade - ratio) > self._rounding,
        }

    def _read(self, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
        support = solution.estimate(self._supports[:, None])[0, 0]
        return {**read_estimate(solution, self._accumulations, self._diagnostics), "support": support}

    def _residual_variance(self, grade: np.ndarray, own: np.ndarray, support: np.ndarray) -> np.ndarray:
        """The error variance of accumulation - grade × support, from that of each (Journel and Huijbregts 1978).

        The two errors are taken to correlate as the samples do, which is exact under intrinsic correlation.
        """
        return np.maximum(
            own - 2 * grade * self._correlation * np.sqrt(own * support) + grade**2 * support, 0
        )


def accumulate(grades: np.ndarray, supports: np.ndarray) -> np.ndarray:
    return np.where(supports > 0, grades * supports, 0.0)


def _read_support(supports: np.ndarray, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
    return read_estimate(solution, supports, diagnostics=False)
