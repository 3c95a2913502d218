"""Factorial kriging: an estimate split into the local mean and the model's structures (Matheron 1982)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..engine.covariance import Covariance
from ..engine.drift import Drift
from ..engine.layout import Layout
from ..engine.row_search import RowSearch
from ..engine.search import Search
from ..engine.solver import Kriging, Solution
from ..runtime.journal import Journal
from ..space.tiles import Tile
from ..variography.coregionalization import Coregionalization
from ..variography.experimental.lags import sample_spacing
from ..variography.model import Model
from ..variography.shapes import SHAPES

_TARGETS_AT_ONCE = 32_768  # divided by the variables times the quantities, to which memory is proportional
_LEAST_SHARE = 0.01  # of a structure's variance: a smaller factor is not mapped
_LOCAL_RISE = 1 / 3  # of a structure's rise near the origin, which goes to the short one when it is split
# Where the model suggests none, an anomaly's range is the larger of these: in sample spacings, and of the survey.
_LOCAL_SPACINGS, _LOCAL_SHARE = 5, 0.05


def reaches(model: Coregionalization) -> np.ndarray:
    """Each structure's longest range in its own plane. A power model never levels off."""
    return np.array(
        [max(s.ellipsoid.ranges[:2]) if SHAPES[s.shape].has_sill else math.inf for s in model.structures]
    )


def local_structures(model: Coregionalization, longest: float | None = None) -> np.ndarray:
    """Flags the structures of the anomaly: up to a range, or else below the widest gap between the ranges."""
    ranges = reaches(model)
    if longest is None:
        rising = np.unique(ranges)
        longest = rising[np.diff(np.log(rising)).argmax()] if len(rising) > 1 else math.inf
    return ranges <= longest * 1.001  # ranges are rounded to four figures


def with_local_structure(
    model: Model, coordinates: np.ndarray, longest: float | None, journal: Journal
) -> Model:
    """The model, split if it has no structure short enough for an anomaly."""
    width = np.hypot(*np.ptp(coordinates[:, :2], axis=0))
    reach = longest or max(_LOCAL_SPACINGS * sample_spacing(coordinates), _LOCAL_SHARE * width)
    ranges = reaches(Coregionalization.of(model))
    lacks_local = (ranges > reach).all() if longest else len(ranges) == 1 and ranges[0] > 2 * reach
    if not (len(ranges) and lacks_local):
        return model
    journal.warn(
        "The samples show no separate local scale, so the automatic model was split at a range of "
        f"{reach:.4g}. The anomaly is the map's finer detail, not a separate process. LOCAL_RANGE sets its size."
    )
    return split_at(model, reach)


def split_at(model: Model, reach: float) -> Model:
    """The shortest structure as a shorter and a longer one, with the same sill and the same rise near the origin.

    Estimates depend mostly on that rise, so they hardly change.
    """
    whole, *others = sorted(model.structures, key=lambda structure: max(structure.ellipsoid.ranges[:2]))
    near, twice = whole.unit_variogram(np.array([0.001, 0.002]))
    power, shrink = math.log2(twice / near), reach / max(whole.ellipsoid.ranges[:2])
    share = _LOCAL_RISE * shrink**power
    growth = ((1 - share) / (1 - _LOCAL_RISE)) ** (1 / power)
    parts = whole.resized(share * whole.sill, shrink), whole.resized((1 - share) * whole.sill, growth)
    return Model(model.nugget, (*parts, *others))


@dataclass(frozen=True)
class Factor:
    """A principal component of a structure's standardized sills (Wackernagel 2003). Its variance is 1.

    `structure` is 0 for the nugget. `loadings` are its covariances with the standardized variables, `recipe`
    makes it from the variables' components, and `share` is its part of the structure's variance.
    """

    structure: int
    number: int
    loadings: np.ndarray
    recipe: np.ndarray
    share: float


def principal_factors(model: Coregionalization, deviations: np.ndarray) -> list[Factor]:
    """The factors of the nugget and of each structure, largest first. The largest loading of each is positive."""
    factors = []
    for structure, sills in enumerate(model.scaled(1 / deviations).sills):
        variances, axes = np.linalg.eigh(sills)
        for number, (variance, axis) in enumerate(zip(variances[::-1], axes.T[::-1]), 1):
            if variance > _LEAST_SHARE * abs(sills.trace()):
                loadings = axis * np.sign(axis[np.abs(axis).argmax()]) * math.sqrt(variance)
                recipe = loadings / variance / deviations
                factors.append(Factor(structure, number, loadings, recipe, variance / sills.trace()))
    return factors


class FactorialEstimator:
    """`values` are (sites, variables), with NaN where one is missing. `local` flags the anomaly's structures.

    Gives `components`: for each variable in turn its local mean, each structure, and its nugget. They add up to
    the ordinary (co)kriging `estimate`. Also gives the `variance`, `background` and `anomaly` of each variable,
    and the `factors`, of which none may be the nugget's.
    """

    def __init__(
        self,
        coordinates: np.ndarray,
        values: np.ndarray,
        model: Coregionalization,
        search: Search,
        local: np.ndarray,
        factors: tuple[Factor, ...] = (),
    ) -> None:
        layout, count = Layout.of(coordinates, np.isfinite(values)), model.variable_count
        # Which of the model's terms each component takes. The mean takes none, and the nugget comes last.
        terms = np.eye(len(model.sills))
        takes = np.vstack([np.zeros(len(terms)), terms[1:], terms[0]])
        mixes = np.einsum("cs,uv->sucv", takes, np.eye(count)).reshape(len(terms), -1, count)
        drift = _ComponentDrift(layout, np.kron(np.eye(count), ~takes.any(axis=1)))
        rows = RowSearch(layout, search, model.anisotropy, range(count))
        self._kriging = Kriging(layout, Covariance(layout, model, mixes=mixes), drift, rows)
        self._values, self._shape = layout.pick(values)[:, None].astype(float), (count, len(takes))
        self._residuals = layout.pick(values - np.nanmean(values, axis=0))
        self._local, self._factors = local, factors
        self._batch = max(_TARGETS_AT_ONCE // (count**2 * len(takes)), 64)

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        parts = [self._kriging.map(batch, self._read) for batch in tile.split(self._batch)]
        components, variance, factors = (
            np.concatenate([part[key] for part in parts]) for key in ("components", "variance", "factors")
        )
        mean, structures = components[:, :, 0], components[:, :, 1:-1]
        return {
            "components": components.reshape(len(tile), -1),
            "estimate": components.sum(axis=2),
            "variance": variance,
            "background": mean + structures @ ~self._local,
            "anomaly": np.where(np.isnan(mean), np.nan, structures @ self._local),
            "factors": factors,
        }

    def _read(self, solution: Solution, tile: Tile) -> dict[str, np.ndarray]:
        errors = solution.error_covariance.reshape(*self._shape, *self._shape, -1)
        return {
            "components": solution.estimate(self._values)[:, 0].T.reshape(-1, *self._shape),
            "variance": np.maximum(np.einsum("vcvdm->mv", errors), 0.0),
            "factors": self._cokrige_factors(solution) if self._factors else np.empty((len(tile), 0)),
        }

    def _cokrige_factors(self, solution: Solution) -> np.ndarray:
        """Around the survey's means: local ones would absorb any factor that is wider than the neighbourhood."""
        parts = (solution.simple_weights * self._residuals[solution.rows]).sum(axis=1) + solution.blank
        parts = parts.reshape(*self._shape, -1)
        return np.column_stack([factor.recipe @ parts[:, factor.structure] for factor in self._factors])


class _ComponentDrift(Drift):
    """`sums` (variables, quantities) are what each variable's weights add up to: 1 for its mean, otherwise 0."""

    def __init__(self, layout: Layout, sums: np.ndarray) -> None:
        super().__init__(layout)
        self._sums = sums

    def at_targets(self, tile: Tile) -> np.ndarray:
        return np.repeat(self._sums[:, :, None], len(tile), axis=2)
