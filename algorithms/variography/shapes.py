"""Variogram shapes with a sill of 1, as functions of distance divided by the practical range.

Formulas follow Chilès and Delfiner (2012), section 2.5.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, special


def spherical(h: np.ndarray) -> np.ndarray:
    """1.5h - 0.5h³, and 1 beyond the range."""
    h = np.minimum(h, 1.0)
    cubic_part = h * h  # in place from here on: this is the hottest formula of all
    cubic_part *= -0.5
    cubic_part += 1.5
    h *= cubic_part
    return h


def exponential(h: np.ndarray) -> np.ndarray:
    """1 - exp(-3h)."""
    return 1.0 - np.exp(-3.0 * h)


def gaussian(h: np.ndarray) -> np.ndarray:
    """1 - exp(-3h²)."""
    return 1.0 - np.exp(-3.0 * h * h)


def cubic(h: np.ndarray) -> np.ndarray:
    """7h² - 8.75h³ + 3.5h⁵ - 0.75h⁷, and 1 beyond the range."""
    h = np.minimum(h, 1.0)
    square = h * h
    return square * (7.0 + h * (-8.75 + square * (3.5 - 0.75 * square)))


def power(h: np.ndarray, exponent: float) -> np.ndarray:
    """h to the exponent. It has no sill: the "sill" is its value at the "range"."""
    return h**exponent


def matern(h: np.ndarray, smoothness: float) -> np.ndarray:
    """1 - 2 (u/2)^ν K_ν(u) / Γ(ν), with u scaled so that it reaches 1 - exp(-3) at the range."""
    return 1.0 - _matern_correlation(h * matern_scale(smoothness), smoothness)


@lru_cache(maxsize=256)
def matern_scale(smoothness: float) -> float:
    """The practical range divided by gstat's range: 3 at smoothness 0.5, which is the exponential."""
    return optimize.brentq(
        lambda u: _matern_correlation(np.asarray(u), smoothness) - np.exp(-3.0), 1e-6, 100.0, xtol=1e-14
    )


def _matern_correlation(u: np.ndarray, smoothness: float) -> np.ndarray:
    # The usual smoothnesses have closed forms, many times as fast as the Bessel function.
    if smoothness == 0.5:
        return np.exp(-u)
    if smoothness == 1.5:
        return (1.0 + u) * np.exp(-u)
    if smoothness == 2.5:
        return (1.0 + u * (1.0 + u / 3.0)) * np.exp(-u)
    safe = np.maximum(u, 1e-12)
    bessel = special.kv(smoothness, safe)
    return np.where(u > 0, 2.0 * (safe / 2.0) ** smoothness * bessel / special.gamma(smoothness), 1.0)


@dataclass(frozen=True)
class ShapeParameter:
    """The one extra number that some shapes take."""

    name: str
    default: float
    lowest: float
    highest: float


@dataclass(frozen=True)
class Shape:
    function: Callable[..., np.ndarray]
    parameter: ShapeParameter | None = None
    has_sill: bool = True
    has_range: bool = False  # whether it reaches its sill exactly, rather than only approaching it


SHAPES = {
    "spherical": Shape(spherical, has_range=True),
    "exponential": Shape(exponential),
    "gaussian": Shape(gaussian),
    "matern": Shape(matern, ShapeParameter("smoothness", 1.5, 0.05, 20.0)),
    "cubic": Shape(cubic, has_range=True),
    "power": Shape(power, ShapeParameter("exponent", 1.0, 0.01, 1.99), has_sill=False),
}
