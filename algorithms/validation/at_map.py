"""Validation at the map's distances: each cell is stood for by samples estimated from as far away as it is.

This is nearest-neighbour distance matching (Milà et al. 2022), with many samples withheld at once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..results.maps import Results
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from ..variography.ellipsoid import Ellipsoid
from .gaps import ALIKE, Ruler, are_matched, open_gaps

CELLS = 2000  # that stand for the map
STAND_INS = 3  # for each of them
FEWEST_CENTRES = 30  # a map that lies beside fewer samples is tested all over the survey
FEWEST_AT_REACH = 5
BEYOND = 1.5  # times the distance at which so many samples were tested
_FAR_APART = 0.5  # of the survey's radius: a stand-in so far off is as poor as one at e times the distance

# The results at some samples, each without its group.
LeftOut = Callable[[np.ndarray, Journal, np.ndarray], Results]


class Tests(NamedTuple):
    """Samples, which may recur, and what was found at each without it."""

    samples: np.ndarray
    found: Results

    def take(self, which: np.ndarray) -> Tests:
        return Tests(self.samples[which], {name: array[which] for name, array in self.found.items()})


@dataclass(frozen=True)
class AtMap:
    """`distances` are those of the `tests` from the nearest sample that they kept, and `cells` the map's own.

    `stand_ins` are tests, each as often as the ground that it stands for. They are None if leaving out one
    sample or group at a time already tests the map's distances.
    """

    tests: Tests
    distances: np.ndarray
    cells: np.ndarray
    stand_ins: Tests | None = None
    places: float = np.inf  # how many independent tests the stand-ins are worth
    out_of_reach: float = 0.0  # the share of the cells that lie farther than samples could be tested

    def among(self, keep: np.ndarray) -> AtMap:
        """For a survey of only the samples that are flagged."""

        def kept(tests: Tests) -> Tests:
            samples, found = tests.take(keep[tests.samples])
            return Tests(np.cumsum(keep)[samples] - 1, found)

        distances, stand_ins = (
            self.distances[keep[self.tests.samples]],
            self.stand_ins and kept(self.stand_ins),
        )
        return replace(self, tests=kept(self.tests), distances=distances, stand_ins=stand_ins)


class Matching:
    """The distances of some `cells`, beside those of cross-validation by `groups`."""

    def __init__(
        self, coordinates: np.ndarray, groups: np.ndarray, cells: np.ndarray, ellipsoids: Sequence[Ellipsoid]
    ) -> None:
        self._coordinates, self._groups, self._cells = coordinates, groups, cells
        self._ruler = Ruler.strictest(coordinates, cells, ellipsoids)

    def is_even(self, cells: np.ndarray | slice = slice(None)) -> bool:
        spacing = self._ruler.outside_group(self._ruler.evenly(CELLS), self._groups)[0]
        return are_matched(self._ruler.to_samples(self._cells[cells])[0], spacing)

    def validate(
        self,
        mapped: np.ndarray,
        found: Results,
        left_out: LeftOut,
        units: np.ndarray,
        rounds: int,
        journal: Journal,
    ) -> AtMap:
        """For the cells that are `mapped`. `found` is cross-validation's, and `units` are never divided."""
        ruler, (needed, centres) = self._ruler, self._ruler.to_samples(self._cells[mapped])
        cells = np.linalg.norm(self._cells[mapped] - self._coordinates[centres], axis=1)
        if self.is_even(mapped):
            samples = ruler.evenly(10 * CELLS)
            tests, _, distances = self._measured(samples, self._groups, _rows(found, samples))
            return AtMap(tests, distances, cells)
        if len(np.unique(centres)) < FEWEST_CENTRES:
            centres = np.random.default_rng(0).permutation(ruler.evenly(CELLS))
            centres, needed = (np.resize(each, CELLS) for each in (centres, needed))
        samples = np.unique(centres)
        parts = [self._measured(samples, self._groups, _rows(found, samples))]
        is_far = needed > ALIKE * ruler.outside_group(centres, self._groups)[0]
        gaps = open_gaps(ruler, centres[is_far], needed[is_far], units)
        for done, withheld in enumerate(islice(gaps, rounds)):
            groups, tested = withheld.astype(int), samples[withheld[samples]]
            with journal.stage(done / rounds, (done + 1) / rounds):
                try:
                    parts.append(self._measured(tested, groups, left_out(groups, journal, tested)))
                except InputError:  # too few are left to refit to, so those distances stay untested
                    continue
        tests = Tests(
            np.concatenate([each.samples for each, _, _ in parts]),
            {name: np.concatenate([each.found[name] for each, _, _ in parts]) for name in parts[0][0].found},
        )
        reached, distances = (np.concatenate([part[column] for part in parts]) for column in (1, 2))
        if not len(reached):
            return AtMap(tests, distances, cells)
        chosen = self._stand_ins(centres, needed, tests.samples, reached)
        farthest = np.zeros(len(units))
        np.maximum.at(farthest, tests.samples, reached)
        reach = np.sort(farthest)[-FEWEST_AT_REACH:][0]
        places = self._places(tests.samples[chosen[:, 0]], reached[chosen[:, 0]])
        return AtMap(
            tests,
            distances,
            cells,
            tests.take(chosen.ravel()),
            places,
            float(np.mean(needed > BEYOND * reach)),
        )

    def _measured(
        self, samples: np.ndarray, groups: np.ndarray, found: Results
    ) -> tuple[Tests, np.ndarray, np.ndarray]:
        """The tests that gave an estimate, and their distances by the ruler and on the ground."""
        reached, nearest = self._ruler.outside_group(samples, groups)
        distances = np.linalg.norm(self._coordinates[nearest] - self._coordinates[samples], axis=1)
        known = has_estimate(found)
        return Tests(samples, found).take(known), reached[known], distances[known]

    def _stand_ins(
        self, centres: np.ndarray, needed: np.ndarray, samples: np.ndarray, reached: np.ndarray
    ) -> np.ndarray:
        """Tests (cells, a few) at about each cell's distance and near it, so that a cluster counts by its ground."""
        places = self._ruler.places
        scale = _FAR_APART * np.sqrt(places.var(axis=0).sum())
        tests = np.column_stack([places[samples] / scale, np.log(reached)])
        cells = np.column_stack([places[centres] / scale, np.log(needed.clip(reached.min(), reached.max()))])
        return cKDTree(tests).query(cells, np.arange(min(STAND_INS, len(samples))) + 1)[1]

    def _places(self, samples: np.ndarray, reached: np.ndarray) -> float:
        """Tests in one gap err together, so each gap counts once."""
        places, step = self._ruler.places[samples], 1 + len(samples) // 500
        return float(1 / np.mean(cdist(places[::step], places) < reached[::step, None] / ALIKE))


def has_estimate(found: Results) -> np.ndarray:
    main = found["estimate" if "estimate" in found else "probabilities"]
    return np.isfinite(main.reshape(len(main), -1)).any(axis=1)


def _rows(found: Results, samples: np.ndarray) -> Results:
    return {name: array[samples] for name, array in found.items()}
