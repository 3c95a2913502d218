"""Random models, and random slips in writing them down, for property tests. `rng` is a `random.Random`."""

import numpy as np

from jazida.algorithms.variography.ellipsoid import Ellipsoid
from jazida.algorithms.variography.model import Model, Structure
from jazida.algorithms.variography.shapes import SHAPES


def random_model(rng):
    def size():
        return rng.choice(
            [rng.randint(1, 900), rng.randint(1, 999) / 100, np.float64(10 ** rng.uniform(-20, 20))]
        )

    def structure():
        shape, major = rng.choice(list(SHAPES)), size()
        others = [rng.choice([major, size()]) for _ in range(2)]
        angles = [rng.choice([0, 30, rng.uniform(-180, 180)]) for _ in range(3)]
        extra = SHAPES[shape].parameter
        parameter = rng.uniform(extra.lowest, extra.highest) if extra else None
        return Structure(shape, size(), Ellipsoid(major, *others, *angles), parameter)

    structures = tuple(structure() for _ in range(rng.randint(0, 3)))
    return Model(rng.choice([0, size()]) if structures else size(), structures)


def with_a_slip(text, rng):
    """The text with one character dropped, added or changed."""
    place = rng.randrange(len(text))
    return text[:place] + rng.choice(["", *'09.,;+-e ()[]{}="x:é']) + text[place + rng.randint(0, 1) :]
