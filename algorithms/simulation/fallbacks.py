"""The nodes whose neighbours cannot carry the whole of a local mean or drift."""

from __future__ import annotations

import numpy as np

from ..engine.drift_guard import MOST_ADDED_VARIANCE
from ..engine.solver import Solution
from ..runtime.journal import Journal

UNSTEADY = 1  # the column of that flag


def find_fallbacks(solution: Solution, sill: float) -> np.ndarray:
    """Flags (nodes, 2): a drift term was redundant; the local mean is too uncertain, and the survey's must serve."""
    dropped = solution.dropped_terms.any(axis=0) & (solution.sample_counts > 0)
    unsteady = solution.variance[0] - solution.simple_variance[0] > MOST_ADDED_VARIANCE * sill
    return np.column_stack([dropped, unsteady])


def note_fallbacks(counts: np.ndarray, total: int, journal: Journal) -> None:
    outcomes = (
        "a drift term is constant or collinear among the neighbours, and was left out",
        "the neighbours say too little about a local mean or drift, so the survey's was used",
    )
    for count, outcome in zip(counts, outcomes):
        if count:
            journal.note(f"At {count:,} of {total:,} simulated points, {outcome}.")
