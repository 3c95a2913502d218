"""Declustering by cells: samples that crowd one cell share its weight (Deutsch 1989)."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..runtime.journal import Journal
from .spacing import cell_numbers, measure_spacing

ORIGINS = 32
PROBES = 4000
OUTLINE_CELLS = 30  # the fewest cells that can show a survey's shape
MISLED = 4  # times the spacing between lines or holes, or that share of it
LEVELS = 20  # flat cells keep the ends of holes from standing for the ground beyond them
# Within a square pattern, this share of the ground lies nearer to a sample than _REACH times the spacing.
# A high share looks past the infill; a higher one would be ruled by the empty ground inside the outline.
_SHARE = 0.7
_REACH = np.sqrt(_SHARE / np.pi)
# Multiples of these fill a cell evenly (Roberts 2018).
_STEPS = {2: 1.324717957244746 ** -np.arange(1, 3), 3: 1.220744084605759 ** -np.arange(1, 4)}


def declustering_weights(coordinates: np.ndarray, journal: Journal) -> np.ndarray:
    """Weights that sum to 1, from the locations alone: cells as wide as the survey's usual spacing."""
    cell = automatic_cell(coordinates, journal)
    origins = coordinates.min(axis=0) - even_shifts(np.arange(ORIGINS), len(cell)) * cell
    return cell_weights(coordinates, cell, origins, journal)


def gslib_weights(coordinates: np.ndarray, cell: np.ndarray, offsets: int, journal: Journal) -> np.ndarray:
    """The weights of GSLIB's declus, whose origins step along the cell's diagonal."""
    step = np.minimum(cell / offsets, np.ptp(coordinates, axis=0) / 2)
    first = coordinates.min(axis=0) - np.minimum(0.01, cell / 100)  # its margin, shrunk for tiny cells
    return cell_weights(coordinates, cell, first - np.arange(offsets)[:, None] * step, journal)


def even_shifts(numbers: np.ndarray, dimension: int) -> np.ndarray:
    """Points of the unit square or cube. Any run of consecutive numbers fills it evenly."""
    return (0.5 + numbers[:, None] * _STEPS[dimension]) % 1


def cell_weights(
    coordinates: np.ndarray, cell: np.ndarray, origins: np.ndarray, journal: Journal
) -> np.ndarray:
    """The mean, over grids with these origins, of the weights that give each occupied cell an equal share."""
    weights = np.zeros(len(coordinates))
    for origin in origins:
        journal.progress(0.0)
        numbers = cell_numbers((coordinates - origin) / cell)
        counts = np.bincount(numbers)
        weights += 1 / (counts[numbers] * len(counts))
    return weights / len(origins)


def automatic_cell(coordinates: np.ndarray, journal: Journal) -> np.ndarray:
    """A cell's size along each axis."""
    spacing = usual_spacing(coordinates, journal)
    cell = np.full(coordinates.shape[1], spacing)
    if len(cell) == 3:
        cell[2] = min(spacing, np.ptp(coordinates[:, 2]) / LEVELS) or spacing
    return cell


def usual_spacing(coordinates: np.ndarray, journal: Journal) -> float:
    """The spacing of samples, lines or holes over most of the sampled ground, as a width for declustering.

    Too wide a cell does less harm than too narrow a one, so the generous measure from the ground is used,
    unless the empty ground out to far samples has misled it.
    """
    generous, between = _from_the_ground(coordinates, journal), measure_spacing(coordinates).between
    return generous if between / MISLED < generous < between * MISLED else between


def _from_the_ground(coordinates: np.ndarray, journal: Journal) -> float:
    """Measured from the ground to the samples, so infill and close samples down a hole do not shorten it."""
    local = coordinates - coordinates.min(axis=0)
    extent = local.max(axis=0)
    if not extent.any():
        return 1.0
    size, corners = _outline(local, journal)
    rng = np.random.default_rng(0)
    sides = np.minimum(size, extent - corners)
    volumes = np.maximum(sides / size, 1e-9).prod(axis=1)
    chosen = rng.choice(len(corners), PROBES, p=volumes / volumes.sum())
    probes = corners[chosen] + rng.random((PROBES, len(extent))) * sides[chosen]
    distances = cKDTree(local, balanced_tree=False).query(probes)[0]
    return float(np.quantile(distances, _SHARE) / _REACH) or size


def _outline(local: np.ndarray, journal: Journal) -> tuple[float, np.ndarray]:
    """The size and corners of coarse cells that cover the samples, and leave out the wide gaps."""
    size = 1.000001 * float(local.max())
    for _ in range(60):
        journal.progress(0.0)
        numbers = cell_numbers(local / size)
        if numbers.max() + 1 >= min(OUTLINE_CELLS, len(local) / 3):
            break
        size /= np.sqrt(2)
    return size, np.unique(np.floor(local[np.unique(numbers, return_index=True)[1]] / size), axis=0) * size
