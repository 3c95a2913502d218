"""Cokriging with a drift, which is set aside where the neighbours fix its slopes too badly to be of use."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..data.targets import Estimator, Tile
from ..variography.automatic_coregionalization import detrended
from ..variography.model import Model
from .cokriging import Variables
from .universal import MOST_ADDED_VARIANCE, UNSTEADY


class SteadyCokriging:
    """The rule is that of DriftKriging. `build` makes a Cokriging, and `primary` is the first variable's model."""

    def __init__(self, variables: Variables, primary: Model, build: Callable[[Variables], Estimator]) -> None:
        self._with_drift, self._plain = build(variables), build(replace(variables, degree=0, external=None))
        self._collocated = variables.collocated
        values = variables.values[:, :1]
        unexplained = np.nanvar(detrended(values, variables.drift)[0]) / np.nanvar(values)
        some = variables.coordinates[np.lexsort(variables.coordinates.T)][:: 1 + len(values) // 200]
        residual_variance = primary.variogram(some[:, None] - some).mean()
        total_variance = residual_variance / max(unexplained, 1e-12)
        self._limit, self._lost = MOST_ADDED_VARIANCE * total_variance, total_variance - residual_variance

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        results = {**self._with_drift(tile), UNSTEADY: np.zeros(len(tile), dtype=bool)}
        doubtful = np.flatnonzero(results["variance"] > self._limit)
        if not len(doubtful):
            return results
        part = tile.take(doubtful)
        if part.covariates is not None:
            part = replace(part, covariates=part.covariates[:, : self._collocated])
        plain = self._plain(part)
        wild = results["variance"][doubtful] - plain["variance"] > self._limit
        plain["variance"] += self._lost
        if "diagnostics" in plain:  # the last two are the interval
            plain["diagnostics"][:, -2:] = (
                plain["estimate"] + np.outer([-2, 2], np.sqrt(plain["variance"]))
            ).T
        for name, column in {**plain, UNSTEADY: wild}.items():
            results[name][doubtful[wild]] = column[wild]
        return results
