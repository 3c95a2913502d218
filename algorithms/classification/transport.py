"""The class map with the largest total probability that meets the quotas: a transportation problem.

With few classes it is best solved through its dual. Each class has a price, and each cell takes the class
with the highest probability less price. Prices rise on classes in too much demand until the quotas can be
met, which proves the map optimal. Probabilities are scaled to integers, so that ties are exact.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .allocation import largest_remainder

MAX_CLASSES = 62  # a cell's tied classes are the bits of one integer
_SCALE = 2.0**40
_FEW_CELLS = 2000
_THINNING = 7
_LOWEST = np.iinfo(np.int64).min // 2


def optimal_classes(probabilities: np.ndarray, quotas: np.ndarray, journal: Journal) -> np.ndarray:
    """Each cell's class, from probabilities (classes, cells)."""
    if len(quotas) > MAX_CLASSES:
        raise InputError(
            f"The optimal method takes up to {MAX_CLASSES} classes. Use Soares's method for more."
        )
    return _solve(np.rint(probabilities * _SCALE).astype(np.int64), quotas, journal)[0]


def _solve(scores: np.ndarray, quotas: np.ndarray, journal: Journal) -> tuple[np.ndarray, np.ndarray]:
    """Classes and prices. A thinned copy gives nearly right prices, and then only the close calls are open."""
    count = scores.shape[1]
    if count <= _FEW_CELLS:
        return _raise_prices(scores, quotas, np.zeros(len(quotas), dtype=np.int64), journal)
    thinned = np.ascontiguousarray(scores[:, ::_THINNING])
    prices = _solve(thinned, largest_remainder(quotas, thinned.shape[1]), journal)[1]
    classes, lead = _choices(scores, prices)
    open_count = int(30 * count**0.5)
    while True:
        limit = np.partition(lead, open_count)[open_count] if open_count < count else lead.max()
        is_open = lead <= limit
        room = quotas - np.bincount(classes[~is_open], minlength=len(quotas))
        if (room >= 0).all():
            chosen, trial = _raise_prices(np.compress(is_open, scores, axis=1), room, prices, journal)
            # The other cells keep their class if no two prices moved apart by more than their lead.
            if is_open.all() or np.ptp(trial - prices) <= lead[~is_open].min():
                classes[is_open] = chosen
                return classes, trial
        open_count = 4 * int(is_open.sum())


def _choices(scores: np.ndarray, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's best class at these prices, and its lead over the second best."""
    classes = np.zeros(scores.shape[1], dtype=np.int64)
    best, second = np.full((2, scores.shape[1]), _LOWEST)
    for number, (score, price) in enumerate(zip(scores, prices)):
        worth = score - price
        classes[worth > best] = number
        best, second = np.maximum(best, worth), np.maximum(second, np.minimum(best, worth))
    return classes, best - second


def _raise_prices(
    scores: np.ndarray, quotas: np.ndarray, prices: np.ndarray, journal: Journal
) -> tuple[np.ndarray, np.ndarray]:
    prices, bits = prices.copy(), 1 << np.arange(len(quotas), dtype=np.int64)
    while True:
        journal.progress(0.0)
        worth = scores - prices[:, None]
        best = worth.max(axis=0)
        ties = np.einsum("k,kn->n", bits, worth == best)
        patterns, counts = np.unique(ties, return_counts=True)
        shares, crowded = _share_out(patterns[:, None] & bits > 0, counts, quotas)
        if not crowded.any():
            classes = np.empty(len(ties), dtype=np.int64)
            numbers = np.tile(np.arange(len(quotas)), len(patterns))
            classes[np.argsort(ties, kind="stable")] = np.repeat(numbers, shares.ravel())
            return classes, prices
        # Raise the crowded classes' prices just enough for their excess to be willing to leave.
        leads = best - worth[~crowded].max(axis=0)
        keep = quotas[crowded].sum()
        prices[crowded] += np.partition(leads, -keep - 1)[-keep - 1]


def _share_out(willing: np.ndarray, counts: np.ndarray, quotas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Share groups of cells among the classes (groups, classes) that each is willing to take.

    If not all fit, the second result flags the classes that are in more demand than their quotas.
    """
    groups, classes = willing.shape
    source, sink = groups + classes, groups + classes + 1
    group, wish = np.nonzero(willing)
    tails = np.concatenate([np.full(groups, source), group, groups + np.arange(classes)])
    heads = np.concatenate([np.arange(groups), groups + wish, np.full(classes, sink)])
    capacities = np.concatenate([counts, np.full(len(group), counts.sum() + 1), quotas])
    ends = tails.astype(np.int32), heads.astype(np.int32)
    network = csr_matrix((capacities.astype(np.int32), ends), shape=(sink + 1, sink + 1))
    result = maximum_flow(network, source, sink)
    flow = result.flow if hasattr(result, "flow") else result.residual  # its name before scipy 1.8
    reached = breadth_first_order(network - flow > 0, source, return_predecessors=False)
    return flow[:groups, groups:source].toarray(), np.isin(groups + np.arange(classes), reached)
