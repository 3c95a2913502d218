"""Sectors around a target, each one told by the side of a few planes on which a sample lies."""

from __future__ import annotations

from itertools import product

import numpy as np


def sector_planes(sectors: int, dimension: int) -> tuple[np.ndarray, np.ndarray]:
    """The planes' normals (planes, dimension), and each sector's side of them (sectors, planes).

    Four sectors are quadrants. Eight are octants in 3D, as in GSLIB, and wedges of 45° in 2D.
    """
    if sectors == 8 and dimension == 2:
        angles = np.radians([0, 45, 90, 135])
        middles = np.radians(22.5 + 45 * np.arange(8))
        return np.column_stack([np.cos(angles), np.sin(angles)]), np.cos(middles[:, None] - angles) > 0
    planes = {1: 0, 4: 2, 8: 3}[sectors]
    return np.eye(dimension)[:planes], np.array(list(product([True, False], repeat=planes)), dtype=bool)
