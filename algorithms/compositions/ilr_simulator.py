"""Simulates each factor of a composition, and turns them back into closed parts and blocks."""

from __future__ import annotations

import numpy as np

from ..runtime.journal import Journal
from ..runtime.parallel import run_jobs
from ..simulation.ensemble import Ensemble
from ..simulation.gaussian import GaussianField
from ..simulation.nodes import Nodes
from ..simulation.simulator import Simulate, Simulator
from .factors import Factors
from .simulation_report import CompositionMeasures

_POINTS_PER_JOB = 16_384


class IlrSimulator(Simulator):
    """`wholes` give each part its unit."""

    def __init__(self, ensemble: Ensemble, samples: np.ndarray, factors: Factors, wholes: np.ndarray) -> None:
        self._factors, self._wholes = factors.transform, wholes
        self._models = list(factors.chosen.model.values())
        super().__init__(ensemble, samples, self._models[0].anisotropy, factors.shares * wholes, len(wholes))

    def start(self, nodes: Nodes, measures: CompositionMeasures | None, journal: Journal) -> Simulate:
        strays = 0
        fields = [
            GaussianField(self.samples, scores, nodes.points, model, self.ensemble, number)
            for number, (scores, model) in enumerate(zip(self._factors.scores.T, self._models))
        ]

        def simulate(numbers: range, journal: Journal) -> np.ndarray:
            nonlocal strays
            values = np.empty((len(nodes), len(numbers), self._factors.width), dtype=np.float32)
            for number, field in enumerate(fields):
                with journal.stage(0.5 * number / len(fields), 0.5 * (number + 1) / len(fields)):
                    values[..., number] = field(numbers, journal)
                if measures:
                    measures.add_factor(number, values[..., number])
            with journal.stage(0.5, 1.0):
                strays += self._turn_back(values, journal)
            if measures:
                measures.add_parts(values, journal)
            if numbers.stop == self.ensemble.count:
                _note_strays(strays, len(nodes) * numbers.stop, journal)
            return values

        return simulate

    def finish(self, values: np.ndarray) -> np.ndarray:
        return self._factors.block_means(values) * self._wholes

    def _turn_back(self, values: np.ndarray, journal: Journal) -> int:
        """Replace the factors by `back`'s columns, in place to spare memory, and count the strays."""
        points, strays = values.reshape(-1, self._factors.width), 0

        def work(rows: slice) -> tuple[np.ndarray, int]:
            return self._factors.back(points[rows, : len(self._models)])

        jobs = [slice(start, start + _POINTS_PER_JOB) for start in range(0, len(points), _POINTS_PER_JOB)]
        for rows, (parts, count) in run_jobs(work, jobs, len(jobs), journal):
            points[rows] = parts
            strays += count
        return strays


def _note_strays(strays: int, total: int, journal: Journal) -> None:
    journal.note(
        f"{strays:,} of {total:,} simulated points ({strays / total:.1%}, counting every realization) had a "
        "composition unlike any sample's, and were drawn towards the most similar one."
    )
