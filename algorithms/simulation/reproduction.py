"""Each realization's histogram and variograms, measured on some of the nodes while its batch is at hand."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from ..variography.experimental.directions import Direction
from ..variography.experimental.measures import Measure
from ..variography.experimental.model_axes import model_directions
from ..variography.model import Model

PROBABILITIES = np.linspace(0.0025, 0.9975, 200)
HISTOGRAM_NODES = 10_000
LAGS, PAIRS, FEWEST_PAIRS = 14, 3000, 30
_LEAST_COSINE = np.cos(np.radians(15))

# Differences of a bivariate normal pair are normal, so their mean size is √(2/π) of their root mean square.
normality_ratio = Measure(
    "mean absolute difference over that of a normal variable",
    lambda tail, head: [np.abs(head - tail), np.square(head - tail)],
    lambda means, pairs: means[0] / np.sqrt(np.maximum(means[1], np.finfo(float).tiny) * 2 / np.pi),
)


class Histograms:
    """Pass `add` the values at the nodes `rows`, in the units to be drawn."""

    def __init__(self, node_count: int) -> None:
        chosen = np.random.default_rng(0).choice(node_count, min(node_count, HISTOGRAM_NODES), replace=False)
        self.rows = np.sort(chosen)
        self.quantiles: list[np.ndarray] = []
        self.means: list[float] = []
        self.variances: list[float] = []

    def add(self, values: np.ndarray) -> None:
        """Values (rows, realizations)."""
        self.quantiles.extend(np.sort(values.T)[:, (PROBABILITIES * len(values)).astype(int)])
        self.means.extend(values.mean(axis=0, dtype=float))
        self.variances.extend(values.var(axis=0, dtype=float))


@dataclass
class Curves:
    """One direction's lags. `expected` is the model over the very pairs that the realizations are measured on."""

    direction: Direction
    pairs: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)
    distances: list[float] = field(default_factory=list)
    expected: list[float] = field(default_factory=list)
    realizations: list[np.ndarray] = field(default_factory=list)


class Variograms:
    """Along the model's axes. Making one builds a tree of the nodes, so it takes a moment on millions."""

    def __init__(self, nodes: np.ndarray, model: Model) -> None:
        self.model = model
        tree = cKDTree(nodes, balanced_tree=False, compact_nodes=False)
        directions = [each for group in model_directions(model, nodes.shape[1]) for each in group]
        self.curves = [curves for each in directions if (curves := _along(each, tree, model)).pairs]

    def add(self, values: np.ndarray) -> None:
        """Values (nodes, realizations) of the variable that the model describes."""
        for curves in self.curves:
            halves = [
                np.square(values[tails] - values[heads]).mean(axis=0) / 2 for tails, heads in curves.pairs
            ]
            curves.realizations.extend(np.transpose(halves))


def _along(direction: Direction, tree: cKDTree, model: Model) -> Curves:
    """Pairs of random nodes and the nodes nearest to a lag away from them."""
    rng, nodes, curves = np.random.default_rng(0), tree.data, Curves(direction)
    vectors = np.tile(direction.vector, (PAIRS, 1))
    if direction.is_omnidirectional:
        angles = rng.uniform(0, 2 * np.pi, PAIRS)
        vectors = np.column_stack([np.sin(angles), np.cos(angles), np.zeros(PAIRS)])
    vectors = vectors[:, : nodes.shape[1]]
    reach = (np.abs(vectors) @ (tree.maxes - tree.mins)).mean() / 2.5
    if ranges := [1 / s.ellipsoid.distance(vectors[0], 0 * vectors[0]) for s in model.structures]:
        reach = min(reach, 1.5 * float(max(ranges)))
    for lag in reach * (np.arange(1, LAGS + 1) / LAGS) ** 1.5:  # closer together near the origin
        tails = rng.integers(len(nodes), size=PAIRS)
        heads = tree.query(nodes[tails] + lag * vectors, distance_upper_bound=0.35 * lag)[1]
        found = heads < len(nodes)
        tails, heads = tails[found], heads[found]
        steps = nodes[heads] - nodes[tails]
        lengths = np.linalg.norm(steps, axis=1)
        kept = np.einsum("px,px->p", steps, vectors[found]) >= _LEAST_COSINE * lengths
        if len(np.unique(tails[kept])) < FEWEST_PAIRS:
            continue
        # On a coarse grid, several lags end at the same nodes.
        if lengths[kept].mean() > 1.01 * max(curves.distances, default=0.0):
            curves.pairs.append((tails[kept], heads[kept]))
            curves.distances.append(float(lengths[kept].mean()))
            curves.expected.append(float(model.variogram(steps[kept]).mean()))
    return curves
