"""A variogram as a blend of many shapes and ranges under one anisotropy, fitted by penalised likelihood."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from ..shapes import SHAPES
from .anisotropy import TILT, spreads, stretch, stretched
from .likelihood import Neighbourhoods, trust

# A Dirichlet prior on the blend, worth a few samples. It keeps every part in play until the data rule it
# out, so the fit is an average of the plausible models rather than the luckiest one.
NUGGET_PRIOR = 0.75
SHAPE_PRIORS = {"spherical": 1.0, "exponential": 2.0, "cubic": 0.5}
RANGES = 12
# The shortest range, in sample spacings. Anything shorter cannot be told from the nugget.
SHORTEST_RANGE = 2.0
# The variogram is read from a table. This much nugget in every part outweighs the error of doing so.
KNOTS, LEAST_NUGGET = 2048, 2e-4
KNOTS_PER_CLASS = 16
# One fit moves the anisotropy by this many steps at most. Further, lags would leave the table, whose flat ends
# are no valid variogram.
MOST_STEPS = 7.0
# A regional trend is a smooth part that reaches this many times across the survey.
TREND, TREND_RANGE, TREND_PRIOR = "cubic", 8.0, 0.1
# It joins the blend where a quadratic surface explains this share of the variance of this many samples.
TREND_SHARE, MOST_REGRESSED = 0.5, 2000


@dataclass(frozen=True)
class Mixture:
    """A fitted variogram, at distances in the stretched space."""

    anisotropy: np.ndarray
    shapes: Sequence[str]
    shares: np.ndarray
    knots: np.ndarray  # logarithms of distances
    table: np.ndarray  # the variogram at the knots
    distances: np.ndarray  # classes of the distance from a target to its neighbours
    relevance: np.ndarray  # how much each class matters to kriging
    misfit: float  # the negative log-likelihood, with the priors' penalties
    gain_over_noise: float
    has_trend: bool
    settled: bool  # whether the search ended before it ran out of steps

    def variogram(self, distances: np.ndarray) -> np.ndarray:
        return np.interp(np.log(distances), self.knots, self.table)


def fit_mixture(
    points: np.ndarray,
    values: np.ndarray,
    start: np.ndarray,
    free: list[int],
    shapes: Sequence[str],
    tick: Callable[[], None],
    shares: np.ndarray | None = None,
) -> Mixture:
    """Fit the blend and the `free` numbers of the anisotropy. Neighbours follow the anisotropy `start`.

    The `shares` of an earlier fit shorten the search.
    """
    # Rare indicators cannot be tamed, and would otherwise prove any anisotropy that lines up a few ones.
    weight = trust((values - values.mean()) ** 2)
    trend = TREND in shapes and _has_trend(points[:, :MOST_REGRESSED], values[:MOST_REGRESSED])
    problem = _Problem(Neighbourhoods.of_earlier(points, values, start), weight, start, free, shapes, trend)
    guess = np.concatenate([np.log(problem.prior if shares is None else shares), np.zeros(len(free))])
    best = optimize.minimize(
        problem.misfit,
        guess,
        jac=True,
        method="L-BFGS-B",
        bounds=[(-25.0, 25.0)] * len(problem.prior) + [(-MOST_STEPS, MOST_STEPS)] * len(free),
        callback=lambda _: tick(),
        options={"maxiter": 40, "ftol": 0.0, "gtol": 0.03, "maxcor": 30},
    )
    return problem.mixture(best.x, best.fun, best.success)


def _has_trend(points: np.ndarray, values: np.ndarray) -> bool:
    factors = np.vstack([np.ones(len(values)), points])
    first, second = np.triu_indices(len(factors))
    terms = (factors[first] * factors[second]).T
    coefficients, _, rank, _ = np.linalg.lstsq(terms, values, rcond=1e-6)
    left = ((values - terms @ coefficients) ** 2).sum()
    return bool(left < (1 - TREND_SHARE) * values.var(ddof=1) * (len(values) - rank))


class _Problem:
    """The unknowns are the logarithms of the parts' shares, then steps in the free anisotropy numbers."""

    def __init__(
        self,
        groups: Neighbourhoods,
        weight: float,
        start: np.ndarray,
        free: list[int],
        names: Sequence[str] = tuple(SHAPE_PRIORS),
        trend: bool = False,
    ) -> None:
        self.groups, self.weight, self.start, self.free, self.trend = groups, weight, start, free, trend
        self.names = names
        squares = (stretched(start, groups.lags) ** 2).sum(axis=0)
        shortest, extent = np.sqrt([squares.min(), squares.max()])
        longest = extent * (TREND_RANGE if trend else 4)
        self.knots, self.step = np.linspace(np.log(shortest / 30), np.log(longest), KNOTS, retstep=True)
        ranges = np.geomspace(SHORTEST_RANGE * groups.spacing, extent, RANGES)
        shapes = [SHAPES[name].function(np.exp(self.knots) / ranges[:, None]) for name in names]
        self.prior = np.append(
            NUGGET_PRIOR, np.repeat([SHAPE_PRIORS[name] for name in names], RANGES) / RANGES
        )
        if trend:
            smooth = SHAPES[TREND].function
            shapes.append(smooth(np.exp(self.knots) / longest) / smooth(extent / longest))
            self.prior = np.append(self.prior, TREND_PRIOR)
        self.parts = np.vstack([np.ones(KNOTS), *shapes]) + LEAST_NUGGET
        # Steps of 1 should matter about equally, and the thinner the layers the more a slope does.
        self.units = np.full(len(start), 0.2)
        self.units[TILT] /= max(stretch(start, 3)[2, 2], 1.0)

    def misfit(self, unknowns: np.ndarray) -> tuple[float, np.ndarray]:
        """The penalised negative log-likelihood and its gradient."""
        shares, anisotropy = self._unpack(unknowns)
        lags = stretched(anisotropy, self.groups.lags)
        squares = np.einsum("ipn,ipn->pn", lags, lags)
        knot, fraction = self._locate(squares)
        table = np.einsum("p,pk->k", shares, self.parts)
        rise = np.diff(table)[knot]
        misfit, by_lag = self.groups.misfit(table[knot] + fraction * rise)
        misfit, by_lag = self.weight * misfit, self.weight * by_lag
        misfit += 0.5 * ((anisotropy / spreads(anisotropy)) ** 2).sum()
        misfit -= self.prior @ np.log(shares * self.prior.sum() / self.prior)

        whole, upper = (np.bincount(knot.ravel(), w.ravel(), KNOTS) for w in (by_lag, by_lag * fraction))
        by_share = shares * np.einsum("pk,k->p", self.parts, whole - upper + np.roll(upper, 1)) - self.prior
        by_matrix = np.einsum("ipn,jpn->ij", lags * (by_lag * rise / (self.step * squares)), self.groups.lags)
        by_anisotropy = anisotropy / spreads(anisotropy) ** 2
        for k in self.free:
            nudge = 1e-5 * np.eye(len(anisotropy))[k]
            change = stretch(anisotropy + nudge, len(lags)) - stretch(anisotropy - nudge, len(lags))
            by_anisotropy[k] += (by_matrix * change).sum() / 2e-5
        return misfit, np.append(by_share - shares * by_share.sum(), (by_anisotropy * self.units)[self.free])

    def mixture(self, unknowns: np.ndarray, misfit: float, settled: bool) -> Mixture:
        shares, anisotropy = self._unpack(unknowns)
        squares = (stretched(anisotropy, self.groups.lags) ** 2).sum(axis=0)
        knot, _ = self._locate(squares[: self.groups.size])
        pairs = np.bincount(knot.ravel() // KNOTS_PER_CLASS)
        used = np.flatnonzero(pairs)
        distances = np.exp(self.knots[used * KNOTS_PER_CLASS + KNOTS_PER_CLASS // 2])
        noise = self.weight * self.groups.misfit(np.ones_like(squares))[0]
        # A likelihood that hangs on a few samples gets no benefit of the doubt.
        gain = noise - misfit - (1.0 - self.weight)
        table = np.einsum("p,pk->k", shares, self.parts)
        relevance = np.sqrt(pairs[used])
        return Mixture(
            anisotropy,
            self.names,
            shares,
            self.knots,
            table,
            distances,
            relevance,
            misfit,
            gain,
            self.trend,
            settled,
        )

    def _unpack(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        logarithms, steps = np.split(unknowns, [len(self.prior)])
        anisotropy = self.start.copy()
        anisotropy[self.free] += steps * self.units[self.free]
        return special.softmax(logarithms), anisotropy

    def _locate(self, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The knot below each squared distance, and the fraction of the way to the next."""
        place = np.clip((0.5 * np.log(squares) - self.knots[0]) / self.step, 0, KNOTS - 1.001)
        knot = place.astype(np.intp)
        return knot, place - knot
