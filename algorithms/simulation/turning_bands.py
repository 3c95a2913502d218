"""Unconditional Gaussian fields by spectral turning bands: one cosine on each of many lines.

The method is Shinozuka's (1971), with frequencies weighted by importance as in Emery, Arroyo and Porcu (2016).

The spectra tell how each shape's variance is spread over frequencies, in radians per practical range. They are
those of three dimensions, so they serve a plane too. See Lantuéjoul (2002), chapter 15.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from ..variography.model import Model, Structure
from ..variography.shapes import matern_scale

DEFAULT_LINES = 1024
# Lines and points are taken this many at a time: OpenBLAS leaves its threads asleep for products up to 64³.
BATCH = 64
FINEST_SHARE = 1e-3  # of a structure's variance: finer detail than this is given few lines
MOST_EXTRA = 3.0  # times the lines, for a structure whose range is one node or less
# Steps of 1/ρ and 1/ρ², with ρ the plastic number, spread any run of consecutive lines evenly over a square.
EVEN_STEPS = np.array([[0.7548776662466927], [0.5698402909980532]])
PRODUCTS_PER_WAVE = 40  # cells of a lattice that cost about as much as one scattered point
# Variance at still higher frequencies is given the highest, which is noise at any distance that is mapped.
FREQUENCIES = np.geomspace(1e-3, 1e6, 40_000)


class TurningBands:
    """A realization of a model's structures, without its nugget, for each seed. The model must have a sill.

    Each structure has its own `lines`, rounded up to whole batches. Given the `spacing` of the nodes in plan,
    they are not wasted on detail that the nodes cannot show.
    """

    def __init__(
        self,
        model: Model,
        seeds: Sequence[np.random.SeedSequence],
        lines: int = DEFAULT_LINES,
        spacing: float = 0.0,
    ) -> None:
        slices = [_slices(structure, lines, spacing) for structure in model.structures]
        self._realizations = [
            [_draw(structure, edges, rng) for structure, edges in zip(model.structures, slices)]
            for rng in map(np.random.default_rng, seeds)
        ]

    def at(self, points: np.ndarray) -> np.ndarray:
        """Values (points, realizations). Beyond rounding, a point's values do not depend on the other points."""
        places = np.zeros((len(points), 4))
        places[:, : points.shape[1]], places[:, 3] = points, 1.0
        eastings, column_of = np.unique(places[:, 0], return_inverse=True)
        _, firsts, row_of = np.unique(places[:, 1] + 1j * places[:, 2], True, True)
        columns, rows = np.outer(eastings, [1, 0, 0, 0]), places[firsts] * [0, 1, 1, 1]
        lattice_cost = 2 * (len(rows) + len(columns)) + len(rows) * len(columns) / PRODUCTS_PER_WAVE

        values = np.zeros((len(self._realizations), len(points)), dtype=np.float32)
        for total, realization in zip(values, self._realizations):
            for lines in realization:
                waves, amplitudes = lines[:, :4], lines[:, 4:].astype(np.float32)
                if lattice_cost < len(points):
                    total += _on_lattice(rows, columns, waves, amplitudes)[row_of, column_of]
                else:
                    for batch in _batches(len(points)):
                        cosines = np.cos(_angles(places[batch], waves))
                        total[batch] += (cosines @ amplitudes.swapaxes(1, 2)).sum(axis=0)[:, 0]
        return values.T


def spacing_of(nodes: np.ndarray) -> float:
    """The step of a grid's nodes, judged from the first of them; next to nothing if they are scattered."""
    steps = np.concatenate([np.diff(np.unique(axis)) for axis in nodes[: BATCH**2, :2].T])
    # A handful of nodes shows no stripes, and tells no step.
    return float(np.median(steps)) if len(steps) and len(nodes) >= 256 else 0.0


def _slices(structure: Structure, lines: int, spacing: float) -> np.ndarray:
    """Cuts a structure's variance, from its highest frequency down, into a slice for each line.

    Fine detail holds little of the variance, but shows as stripes if few lines carry it. So each halving of the
    variance gets equally many lines, until the detail is finer than the nodes. A range of about one node makes
    a map like noise, in which the eye finds a single line most easily: it gets extra lines.
    """
    between = structure.variogram(spacing * np.eye(2), np.zeros(2)).min() / (structure.sill or 1.0)
    finest = max(between / 3.0, FINEST_SHARE)
    count = BATCH * math.ceil(lines * max(1.0, MOST_EXTRA * between) / BATCH)
    return np.geomspace(finest, 1.0 + finest, count + 1) - finest


def _draw(structure: Structure, edges: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """(batches, 5, lines): each line's cycles per unit of x, y and z, its phase, and its amplitude."""
    slices, count = np.diff(edges), len(edges) - 1
    frequency = frequency_exceeded(
        edges[:-1] + slices * rng.random(count), structure.shape, structure.parameter
    )
    # A random start makes each direction uniform over half a sphere; a line has no use for the other half.
    turn, rise = (rng.random((2, 1)) + EVEN_STEPS * np.arange(count)) % 1.0
    up = 2.0 * rise - 1.0
    flat = np.sqrt(1.0 - up * up)
    directions = np.array([flat * np.cos(np.pi * turn), flat * np.sin(np.pi * turn), up])
    axes = structure.ellipsoid.scaled_axes
    cycles = np.einsum("ax,al->xl", axes, directions * frequency / (2.0 * np.pi))
    lines = np.vstack([cycles, rng.random(count), np.sqrt(2.0 * structure.sill * slices)])
    return np.ascontiguousarray(lines.reshape(5, -1, BATCH).swapaxes(0, 1))


def _on_lattice(
    rows: np.ndarray, columns: np.ndarray, waves: np.ndarray, amplitudes: np.ndarray
) -> np.ndarray:
    """Values (rows, columns), as matrix products: cos(r + c) = cos r cos c - sin r sin c."""
    values = np.empty((len(rows), len(columns)), dtype=np.float32)
    across = []
    for batch in _batches(len(columns)):
        angles = _angles(columns[batch], waves)
        across.append((batch, *((amplitudes * wave(angles)).swapaxes(1, 2) for wave in (np.cos, np.sin))))
    for batch in _batches(len(rows)):
        angles = _angles(rows[batch], waves)
        cosines, sines = np.cos(angles), np.sin(angles)
        for stretch, column_cosines, column_sines in across:
            values[batch, stretch] = (cosines @ column_cosines - sines @ column_sines).sum(axis=0)
    return values


def _angles(places: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """(batches, places, lines). Whole cycles are dropped first, so that single precision serves anywhere."""
    cycles = places @ waves
    cycles -= np.rint(cycles)
    angles = cycles.astype(np.float32)
    angles *= np.float32(2.0 * np.pi)
    return angles


def _batches(count: int) -> list[slice]:
    return [slice(start, start + BATCH) for start in range(0, count, BATCH)]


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
