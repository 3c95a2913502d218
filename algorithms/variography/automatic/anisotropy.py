"""Anisotropy as five numbers that can be fitted smoothly, and that are all zero for isotropy.

Two squeeze the plane, along the axes and along the diagonals. One is the logarithm of the vertical
exaggeration. Two are the slopes of the layering.
"""

from __future__ import annotations

import numpy as np

from ..ellipsoid import Ellipsoid, angles_of

PLAN, VERTICAL, TILT = [0, 1], [2], [3, 4]
# The standard deviation of each number's prior.
SPREADS = np.array([0.25, 0.25, 3.0, 1.0, 1.0])
# Layers can be a thousand times as wide as thick, but pipes are seldom ten times as deep as wide.
PIPE_SPREAD = 0.7


def spreads(anisotropy: np.ndarray) -> np.ndarray:
    """The prior's standard deviations on the side of zero where these numbers lie."""
    found = SPREADS.copy()
    if anisotropy[VERTICAL] < 0:
        found[VERTICAL] = PIPE_SPREAD
    return found


def stretch(anisotropy: np.ndarray, dimensions: int) -> np.ndarray:
    """The matrix that takes lags to a space where the variogram is the same in all directions."""
    along, diagonal, vertical, slope_x, slope_y = anisotropy
    squeeze = np.hypot(along, diagonal)
    even, odd = np.cosh(squeeze), np.sinh(squeeze) / squeeze if squeeze else 1.0
    matrix = [
        [even + odd * along, odd * diagonal, 0.0],
        [odd * diagonal, even - odd * along, 0.0],
        np.exp(vertical) * np.array([slope_x, slope_y, 1.0]),
    ]
    return np.array(matrix)[:dimensions, :dimensions]


def stretched(anisotropy: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Vectors in that space. Their first axis runs over x, y and perhaps z."""
    return np.einsum("ij,j...->i...", stretch(anisotropy, len(vectors)), vectors)


def unit_ellipsoid(anisotropy: np.ndarray, dimensions: int) -> Ellipsoid:
    """The lags that are stretched to a length of 1, with angles rounded for reading."""
    if anisotropy[TILT].any():
        _, (vertical, minor, major), (_, second, first) = np.linalg.svd(stretch(anisotropy, 3))
        # Thin layers need fine angles.
        angles = (round(angle, 2) for angle in angles_of(first if first[0] >= 0 else -first, second))
        return Ellipsoid(1 / major, 1 / minor, 1 / vertical, *angles)
    along, diagonal = anisotropy[PLAN]
    major = np.exp(np.hypot(along, diagonal))
    azimuth = round(np.degrees(np.arctan2(-diagonal, along)) / 2) % 180
    vertical = np.exp(-anisotropy[VERTICAL].item()) if dimensions == 3 else major
    return Ellipsoid(major, 1 / major, vertical, float(azimuth))
