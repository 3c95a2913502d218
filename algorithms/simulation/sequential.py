"""Sequential Gaussian simulation along a planned path."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..journal import Journal
from .sequence import Plan


def gaussian_state(
    plan: Plan, residuals: np.ndarray, rngs: Sequence[np.random.Generator], journal: Journal
) -> np.ndarray:
    """The state (rows, realizations) of the plan's first model; `state[plan.places]` is at the nodes.

    Each realization has a generator of its own, so it does not depend on which others are made with it.
    """
    state = np.empty((plan.size, len(rngs)), dtype=np.float32)
    state[: plan.sample_count] = residuals[:, None]
    for first in range(0, len(rngs), 16):  # sixteen columns fill a cache line
        noise = [
            rng.standard_normal(plan.size - plan.sample_count, dtype=np.float32)
            for rng in rngs[first : first + 16]
        ]
        state[plan.sample_count :, first : first + 16] = np.array(noise).T
    for step in plan.steps(journal):
        state[step.rows] = step.weights[0] @ state + step.deviations[0] * state[step.rows]
    return state
