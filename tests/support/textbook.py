"""Kriging the slow, plain way, for the engine to be checked against."""

import numpy as np

from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.model import Model, Structure
from jazida.algorithms.variography.shapes import SHAPES


def random_model(rng, shapes=tuple(SHAPES)):
    """A nested, rotated model for samples spread over about 100 units."""
    structures = [
        Structure(
            str(shape), rng.uniform(0.2, 2), Ellipsoid(*rng.uniform(15, 90, 3), *rng.uniform(-90, 90, 3))
        )
        for shape in rng.choice(shapes, rng.integers(1, 4))
    ]
    return Model(rng.uniform(0.05, 0.5), tuple(structures))


def ordinary_weights(coordinates, target, model):
    """The weights, Lagrange multiplier and variance from the variogram form of the system."""
    count = len(coordinates)
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = model.variogram(coordinates[:, None] - coordinates)
    system[count, count] = 0
    right = np.append(model.variogram(coordinates - target), 1)
    solution = np.linalg.solve(system, right)
    return solution[:count], solution[count], solution @ right
