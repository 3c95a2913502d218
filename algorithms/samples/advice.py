"""Warnings about the samples themselves: their number, their places and their values."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..runtime.journal import Journal
from ..statistics.moments import moments

FEW_SAMPLES = 30
STRAY_DISTANCE = 20  # times the radius that holds nine samples in ten
STRONG_SKEW = 3.0
IN_LINE = 0.98  # the cosine between the directions to a sample's two nearest neighbours


def advise_on_locations(coordinates: np.ndarray, journal: Journal) -> None:
    """Warn of a few samples far from all the rest, which are usually mistyped or left at (0, 0)."""
    distances = np.hypot(*(coordinates[:, :2] - np.median(coordinates[:, :2], axis=0)).T)
    usual = np.quantile(distances, 0.9)
    strays = distances > STRAY_DISTANCE * usual
    if usual > 0 and strays.any():
        journal.warn(
            f"{strays.sum():,} of the samples lie very far from the rest, up to {distances.max():.4g} away, and "
            "stretch the map and the variogram. Check their coordinates."
        )


def advise_on_count(name: str, count: int, journal: Journal) -> None:
    if count < FEW_SAMPLES:
        journal.warn(
            f"There are only {count} samples of {name}. With fewer than {FEW_SAMPLES}, the variogram and "
            "the map's uncertainty are little more than guesses."
        )


def advise_on_values(name: str, values: np.ndarray, journal: Journal) -> None:
    advise_on_count(name, len(values), journal)
    skewness = moments(values)["skewness"]
    if skewness > STRONG_SKEW:
        journal.warn(
            f"{name} is strongly skewed (skewness {skewness:.1f}; median {np.median(values):.4g}, highest "
            f"{values.max():.4g}). A few high samples shape the map around them, and the true uncertainty is "
            "larger than the variance says where values are high, and smaller where they are low."
        )


def advise_on_holes(coordinates: np.ndarray, journal: Journal) -> None:
    """Warn that leaving out single samples flatters a 3D survey whose samples lie close together in lines."""
    if coordinates.shape[1] < 3 or len(coordinates) < 3:
        return
    probes = coordinates[:: 1 + len(coordinates) // 1000]
    lengths, nearest = cKDTree(coordinates, balanced_tree=False).query(probes, [2, 3])
    steps = (coordinates[nearest] - probes[:, None]) / lengths[..., None]
    in_line = np.abs((steps[:, 0] * steps[:, 1]).sum(axis=1)) > IN_LINE
    if in_line.mean() > 0.5:
        journal.warn(
            "The samples seem to lie along drillholes, and each was cross-validated with its neighbours in the same "
            "hole, so the map is worse between holes than the statistics say. Set GROUP_FIELD to the hole's name."
        )
