"""Sequential Gaussian simulation along a planned path."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..runtime.journal import Journal
from .sequence import Plan

_NOISE_ROWS = 4096  # few enough to be turned from rows into columns within the cache


def gaussian_state(
    plan: Plan, residuals: np.ndarray, rngs: Sequence[np.random.Generator], journal: Journal
) -> np.ndarray:
    """The state (rows, realizations) of the plan's first model; `state[plan.places]` is at the nodes.

    Each realization has a generator of its own, so it does not depend on which others are made with it.
    """
    state = np.empty((plan.size, len(rngs)), dtype=np.float32)
    state[: plan.sample_count] = residuals[:, None]
    fill_with_noise(state[plan.sample_count :], rngs, journal)
    for step in plan.steps(journal):
        state[step.rows] = step.weights[0] @ state + step.deviations[0] * state[step.rows]
    return state


def fill_with_noise(columns: np.ndarray, rngs: Sequence[np.random.Generator], journal: Journal) -> None:
    """Standard normal numbers, from one generator for each column."""
    for start in range(0, len(columns), _NOISE_ROWS):
        journal.progress(0.0)
        rows = columns[start : start + _NOISE_ROWS]
        rows[:] = np.array([rng.standard_normal(len(rows), dtype=np.float32) for rng in rngs]).T
