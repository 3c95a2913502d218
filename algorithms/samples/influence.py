"""Declustering by influence: a sample stands for the ground that is nearer to it than to any other."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import Voronoi, cKDTree

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..runtime.parallel import run_job, run_jobs
from ..space.mask import Mask
from .declustering import even_shifts, usual_spacing

# The other ways to decluster need no shapely.
if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

PROBES_PER_SAMPLE = 100
FEWEST_PROBES, MOST_PROBES, BATCH = 250_000, 8_000_000, 20_000
_MITRED = 2


def influence_weights(
    coordinates: np.ndarray, boundary: Mask | None, reach: float | None, journal: Journal
) -> np.ndarray:
    """Weights that sum to 1: Voronoi areas in 2D, and in 3D the volumes within `reach` of the samples.

    The default boundary lies half a spacing outside the samples, so a regular pattern gets equal weights.
    """
    from shapely.geometry import LineString

    spacing = usual_spacing(coordinates, journal)
    if boundary is None:
        # A line's hull is found more quickly than a MultiPoint's.
        hull = run_job(lambda: LineString(coordinates[:, :2]).convex_hull, journal)
        boundary = Mask(hull.buffer(spacing / 2, join_style=_MITRED, mitre_limit=1.5).wkb)
        journal.note(f"The boundary lies {spacing / 2:.4g} outside the outermost samples (MASK).")
    if coordinates.shape[1] == 2:
        sizes = voronoi_areas(coordinates, boundary.polygons, journal)
    else:
        journal.note(f"A sample stands for ground up to {reach or spacing:.4g} away (RADIUS).")
        sizes = nearest_volumes(coordinates, boundary, reach or spacing, journal)
    if not sizes.any() or not boundary.contains(coordinates).any():
        raise InputError("No sample lies within MASK. Check the mask and its CRS, or leave it blank.")
    if not sizes.all():
        journal.note(f"{(sizes == 0).sum():,} samples stand for no ground within the boundary, and weigh 0.")
    return sizes / sizes.sum()


def voronoi_areas(coordinates: np.ndarray, boundary: BaseGeometry, journal: Journal) -> np.ndarray:
    from shapely.geometry import Polygon
    from shapely.prepared import prep

    everything = np.vstack([coordinates, np.reshape(boundary.bounds, (2, 2))])
    centre, size = coordinates.mean(axis=0), np.ptp(everything, axis=0).max()
    # Four far points close every sample's polygon, and claim nothing within the boundary.
    points = np.vstack([coordinates - centre, 4 * size * np.array(list(product((-1, 1), repeat=2)))])
    diagram = run_job(lambda: Voronoi(points), journal)
    regions, inside = diagram.point_region[: len(coordinates)], prep(boundary)
    areas = np.empty(len(coordinates))
    for number, region in enumerate(regions):
        if number % 100 == 0:
            journal.progress(number / len(regions))
        corners = diagram.vertices[diagram.regions[region]]
        x, y = (corners - corners.mean(axis=0)).T
        polygon = Polygon(corners[np.argsort(np.arctan2(y, x))] + centre)
        areas[number] = (polygon if inside.contains(polygon) else polygon.convex_hull & boundary).area
    return areas / np.bincount(regions)[regions]  # samples too close to tell apart share one polygon


def nearest_volumes(coordinates: np.ndarray, boundary: Mask, reach: float, journal: Journal) -> np.ndarray:
    """Volumes counted with evenly spread probes, between the levels of the lowest and the highest samples."""
    tree = cKDTree(coordinates, balanced_tree=False)
    corners, box = _boxes_around(coordinates, reach)
    count = max(np.clip(PROBES_PER_SAMPLE * len(coordinates), FEWEST_PROBES, MOST_PROBES), 8 * len(corners))
    each = count // len(corners)

    def nearest(start: int) -> tuple[np.ndarray, np.ndarray]:
        numbers = np.arange(start, min(start + BATCH, each * len(corners)))
        probes = corners[numbers // each] + even_shifts(numbers, 3) * box
        return probes, tree.query(probes, distance_upper_bound=reach)[1]

    # A sample is its own first probe, so that the most crowded ones still weigh something.
    hits = np.append(boundary.contains(coordinates) / 2, 0.0)
    starts = range(0, each * len(corners), BATCH)
    for _, (probes, owners) in run_jobs(nearest, starts, len(starts), journal):
        hits += np.bincount(owners[boundary.contains(probes)], minlength=len(hits))
    return hits[:-1] * box.prod() / each


def _boxes_around(coordinates: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The corners and size of boxes that hold all the ground within reach."""
    levels = np.unique(coordinates[:, 2])
    margin = np.median(np.diff(levels)) / 2 if len(levels) > 1 else reach / 2
    thickness = np.ptp(levels) + 2 * margin
    layers = max(1, int(thickness / reach))
    origin, box = coordinates.min(axis=0) - [0, 0, margin], np.array([reach, reach, thickness / layers])
    occupied = np.unique(np.floor((coordinates - origin) / box), axis=0)
    near = np.unique((occupied[:, None] + list(product((-1, 0, 1), repeat=3))).reshape(-1, 3), axis=0)
    return origin + near[(near[:, 2] >= 0) & (near[:, 2] < layers)] * box, box
