"""What a user chooses about a simulation, and the random numbers that follow from the seed."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..kriging.search import Search


class Method(IntEnum):
    SEQUENTIAL = 0
    TURNING_BANDS = 1


class Purpose(IntEnum):
    PATH = 0
    NOISE = 1
    LINES = 2


@dataclass(frozen=True)
class Settings:
    count: int
    seed: int
    search: Search
    method: Method = Method.SEQUENTIAL
    fresh_paths: bool = False

    def seed_for(self, purpose: Purpose, number: int, variable: int = 0) -> np.random.SeedSequence:
        """Each realization of each variable has its own seeds, whatever is made before it or beside it."""
        return np.random.SeedSequence(self.seed, spawn_key=(int(purpose), number, variable))

    def rng(self, purpose: Purpose, number: int, variable: int = 0) -> np.random.Generator:
        return np.random.default_rng(self.seed_for(purpose, number, variable))
