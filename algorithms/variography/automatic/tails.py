"""Fitting on values with tamed tails, and carrying the result back to the values themselves."""

from __future__ import annotations

import numpy as np
from scipy import special

from .anisotropy import stretched
from .likelihood import Neighbourhoods, trust
from .mixture import Mixture

# The heaviest tails are compressed logarithmically beyond this many mean absolute deviations from the median.
KNEE = 0.5
# Multiples of the variance lost by taming that may return as nugget, and the prior weight of each.
MULTIPLES = np.array([0.0, 0.03, 0.1, 0.3, 1.0, 2.0, 4.0])
PRIOR = np.array([0.02, 0.02, 0.02, 0.1, 1.0, 1.0, 0.3])


def tamed(values: np.ndarray) -> np.ndarray:
    """Values in the same order, whose few extremes no longer rule a variogram."""
    centred = values - np.median(values)
    # Gaussian values are left almost alone: bending them would roughen a smooth surface.
    heaviness = max(1.0 - trust(centred**2), 0.01)
    return np.arcsinh(heaviness * centred / (KNEE * np.abs(centred).mean()))


def nugget_of_tails(points: np.ndarray, values: np.ndarray, mixture: Mixture) -> float:
    """What the extremes add to the nugget of a mixture that was fitted to the tamed values.

    Isolated extremes are noise, but those of a smooth surface are not. The values' own likelihood decides,
    and counts for less the more it hangs on a few samples.
    """
    lost = np.corrcoef(tamed(values), values)[0, 1] ** -2 - 1
    typical = np.average(mixture.variogram(mixture.distances), weights=mixture.relevance)
    nuggets = MULTIPLES * max(lost, 0.0) * typical
    groups = Neighbourhoods.of_earlier(points, values, mixture.anisotropy)
    variogram = mixture.variogram(np.linalg.norm(stretched(mixture.anisotropy, groups.lags), axis=0))
    misfits = np.array([groups.misfit(variogram + nugget)[0] for nugget in nuggets])
    squares = groups.squared_z_scores(variogram + nuggets[PRIOR.argmax()])
    return float(special.softmax(np.log(PRIOR) - trust(squares) * misfits) @ nuggets)
