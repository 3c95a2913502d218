"""The height of the model, which leaves estimates as they are and sets their variances."""

from __future__ import annotations

import numpy as np

from ..model import Model
from .anisotropy import stretched
from .likelihood import Neighbourhoods

MOST_VALIDATED, MOST_PAIRED = 10_000, 1_000
MOST_LEEWAY = 0.15
# Samples with near copies validate almost perfectly, and would make the map look certain. So the model
# never lies lower than this share of the experimental variogram.
LOWEST = 0.5
# Up to this many samples on a trend are spared that: their experimental variogram measures just one slope.
SMALL_SURVEY = 200


def levelled(
    model: Model, points: np.ndarray, values: np.ndarray, anisotropy: np.ndarray, has_trend: bool
) -> Model:
    """A model of the stretched space, scaled so that cross-validation z-scores have a variance near 1.

    That variance is known only to within its standard error, and the leeway is spent on lying closer to the
    experimental variogram.
    """

    def variogram(lags: np.ndarray) -> np.ndarray:
        return model.variogram(np.moveaxis(stretched(anisotropy, lags), 0, -1))

    groups = Neighbourhoods.of_others(points, values, anisotropy, MOST_VALIDATED)
    squares = groups.squared_z_scores(variogram(groups.lags))
    validated = squares.mean()
    leeway = 1.0 + min(squares.std() / validated / np.sqrt(len(squares)), MOST_LEEWAY)

    first, second = np.triu_indices(min(len(values), MOST_PAIRED), 1)
    lags = points[:, first] - points[:, second]
    lengths = np.linalg.norm(lags, axis=0)
    near = lengths <= np.median(lengths)
    experimental = 0.5 * ((values[first] - values[second])[near] ** 2).sum() / variogram(lags[:, near]).sum()
    level = np.clip(experimental, validated / leeway, validated * leeway)
    lowest = 0.0 if has_trend and len(values) <= SMALL_SURVEY else LOWEST * experimental
    return model.scaled(max(level, lowest))
