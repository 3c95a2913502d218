"""A variogram as a blend of many shapes and ranges under one anisotropy, fitted by penalised likelihood."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from ...journal import Journal
from ..shapes import SHAPES
from .likelihood import Neighbourhoods

KNOTS = 160
RANGES = 10
# The prior on the blend, worth a few samples: it keeps every part in play until the data rule it out.
NUGGET_PRIOR = 0.5
SHAPE_PRIORS = {"spherical": 1.0, "exponential": 1.0, "cubic": 0.5}
SHORTEST, LONGEST = 2.0, 2.0
LEAST_NUGGET = 1e-3

# The five numbers of an anisotropy (see `stretch`), and the standard deviation of each one's prior.
HORIZONTAL, VERTICAL, TILT = [0, 1], [2], [3, 4]
SPREADS = np.array([0.25, 0.25, 3.0, 3.0, 3.0])


def stretch(anisotropy: np.ndarray, dimensions: int) -> np.ndarray:
    """The matrix that takes lags to a space where the variogram is the same in all directions.

    Two numbers squeeze the plane along the axes and along the diagonals, one is the logarithm of the
    vertical exaggeration, and two tilt the layering. All zeros is isotropy.
    """
    along, diagonal, vertical, tilt_x, tilt_y = anisotropy
    size = np.hypot(along, diagonal)
    even, odd = np.cosh(size), np.sinh(size) / size if size else 1.0
    matrix = [
        [even + odd * along, odd * diagonal, 0.0],
        [odd * diagonal, even - odd * along, 0.0],
        [tilt_x, tilt_y, np.exp(vertical)],
    ]
    return np.array(matrix)[:dimensions, :dimensions]


def stretched(matrix: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The matrix applied to vectors whose first axis runs over x, y and z."""
    return np.einsum("ij,j...->i...", matrix, vectors)


@dataclass(frozen=True)
class Mixture:
    """A fitted variogram, tabulated at distances in the stretched space."""

    anisotropy: np.ndarray
    distances: np.ndarray
    variogram: np.ndarray
    relevance: np.ndarray  # how much the samples say about each distance
    misfit: float
    gain_over_noise: float


def fit_mixture(
    points: np.ndarray,
    values: np.ndarray,
    start: np.ndarray,
    free: list[int],
    per_octave: int,
    journal: Journal,
    done: float,
) -> Mixture:
    """Fit the blend and the `free` numbers of the anisotropy. Neighbours follow the anisotropy `start`."""
    dimensions = points.shape[1]
    placed = stretched(stretch(start, dimensions), points.T).T
    groups = Neighbourhoods.of_earlier(placed, values, per_octave)
    lags = stretched(np.linalg.inv(stretch(start, dimensions)), groups.lags)
    lengths = np.sqrt((groups.lags**2).sum(axis=0))
    spacing, extent = np.median(lengths[0]), lengths.max()
    knots = np.linspace(np.log(lengths.min() / 4), np.log(extent * 4), KNOTS)
    step = knots[1] - knots[0]
    ranges = np.geomspace(SHORTEST * spacing, LONGEST * extent, RANGES)
    parts = np.vstack(
        [np.ones(KNOTS), *(SHAPES[s].function(np.exp(knots) / ranges[:, None]) for s in SHAPE_PRIORS)]
    )
    parts = parts + LEAST_NUGGET
    prior = np.concatenate([[NUGGET_PRIOR], np.repeat(list(SHAPE_PRIORS.values()), RANGES) / RANGES])

    def unpack(x):
        anisotropy = start.copy()
        anisotropy[free] += x[len(prior) :] * unit
        return special.softmax(x[: len(prior)]), anisotropy

    def locate(squares):
        place = np.clip((0.5 * np.log(squares) - knots[0]) / step, 0, KNOTS - 1.000001)
        index = place.astype(np.intp)
        return index, place - index

    fixed = locate(lengths**2)
    unit = 0.2

    def objective(x):
        journal.progress(done)
        shares, anisotropy = unpack(x)
        table = shares @ parts
        if free:
            matrix = stretch(anisotropy, dimensions)
            moved = stretched(matrix, lags)
            squares = np.einsum("ipn,ipn->pn", moved, moved)
        index, fraction = locate(squares) if free else fixed
        rise = np.diff(table)[index]
        misfit, slope = groups.misfit(table[index] + fraction * rise)
        upper = np.bincount(index.ravel(), (slope * fraction).ravel(), KNOTS)
        by_table = np.bincount(index.ravel(), slope.ravel(), KNOTS) - upper + np.roll(upper, 1)
        by_share = shares * (parts @ by_table) - prior
        gradient = list(by_share - shares * by_share.sum())
        if free:
            by_matrix = np.einsum("ipn,jpn->ij", moved * (slope * rise / (step * squares)), lags)
            for k in free:
                change = (stretch(anisotropy + 1e-6 * np.eye(5)[k], dimensions) - matrix) / 1e-6
                gradient.append(unit * ((by_matrix * change).sum() + anisotropy[k] / SPREADS[k] ** 2))
        penalty = 0.5 * ((anisotropy / SPREADS) ** 2).sum() - prior @ np.log(shares * prior.sum() / prior)
        return misfit + penalty, np.array(gradient)

    x = np.concatenate([np.log(prior), np.zeros(len(free))])
    best = optimize.minimize(
        objective,
        x,
        jac=True,
        method="L-BFGS-B",
        bounds=[(-20, 20)] * len(x),
        options={"maxiter": 60, "ftol": 0, "gtol": 0.01},
    )
    shares, anisotropy = unpack(best.x)
    moved = stretched(stretch(anisotropy, dimensions), lags[:, :16])
    relevance = np.sqrt(np.bincount(locate((moved**2).sum(axis=0))[0].ravel(), minlength=KNOTS))
    noise = groups.misfit(np.ones_like(lengths))[0]
    return Mixture(anisotropy, np.exp(knots), shares @ parts, relevance, best.fun, noise - best.fun)
