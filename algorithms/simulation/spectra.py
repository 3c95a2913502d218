"""How the variance of each variogram shape is spread over frequencies, in radians per practical range.

The spectra are those of three dimensions, so they serve a plane too. See Lantuéjoul (2002), chapter 15.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from ..variography.shapes import matern_scale

# Variance at still higher frequencies is given the highest, which is noise at any distance that is mapped.
FREQUENCIES = np.geomspace(1e-3, 1e6, 40_000)


def _spherical(frequency: np.ndarray) -> np.ndarray:
    return 3.0 / np.pi * special.spherical_jn(1, frequency / 2.0) ** 2


def _cubic(frequency: np.ndarray) -> np.ndarray:
    return 210.0 / np.pi * (special.spherical_jn(2, frequency / 2.0) / frequency) ** 2


def _gaussian(frequency: np.ndarray) -> np.ndarray:
    return frequency**2 * np.exp(-(frequency**2) / 12.0) / (6.0 * np.sqrt(3.0 * np.pi))


def _matern(frequency: np.ndarray, smoothness: float = 0.5) -> np.ndarray:
    scale = matern_scale(smoothness)
    square = (frequency / scale) ** 2
    return 2.0 * square * (1.0 + square) ** -(smoothness + 1.5) / (scale * special.beta(1.5, smoothness))


DENSITIES: dict[str, Callable[..., np.ndarray]] = {
    "spherical": _spherical,
    "exponential": _matern,
    "gaussian": _gaussian,
    "matern": _matern,
    "cubic": _cubic,
}


def frequency_exceeded(shares: np.ndarray, shape: str, parameter: float | None) -> np.ndarray:
    """The frequencies above which a shape has these shares of its variance."""
    return np.interp(1.0 - shares, _shares_below(shape, parameter), FREQUENCIES)


@lru_cache(maxsize=32)
def _shares_below(shape: str, parameter: float | None) -> np.ndarray:
    density = DENSITIES[shape](FREQUENCIES, *([] if parameter is None else [parameter]))
    steps = density * FREQUENCIES * np.log(FREQUENCIES[1] / FREQUENCIES[0])
    return np.cumsum(steps) - steps / 2.0
