from itertools import product

import numpy as np
import pytest

from jazida.algorithms.space.block_lattice import BlockLattice


def steps(centres, batches=1):
    lattice = BlockLattice()
    for batch in np.array_split(centres, batches):
        lattice.add(batch)
    return [lattice.step(axis) for axis in range(3)]


def grid(size, counts):
    return (np.array(list(product(*map(range, counts)))) + 0.5) * size


@pytest.mark.parametrize("seed", range(10))
def test_sizes_are_found_among_gaps_and_rounding(seed):
    random = np.random.default_rng(seed)
    size = random.uniform(2, 60, 3)
    centres = random.permutation(grid(size, (12, 9, 7)) + np.array([5e5, 7e6, -40]))[:500].round(2)
    assert steps(centres, 2) == pytest.approx(size, rel=1e-3)


@pytest.mark.parametrize("split", [2, 3])
def test_sub_blocks_have_no_one_size(split):
    centres = np.vstack([grid(30, (8, 8, 8))[1:], grid(30 / split, [split] * 3)])
    assert steps(centres) == [None] * 3


@pytest.mark.parametrize("degrees", [30, 45, np.degrees(np.arctan2(3, 4))])
def test_rotated_blocks_have_no_size_along_x_and_y(degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    assert steps(grid(10, (9, 9, 3)) @ [[c, s, 0], [-s, c, 0], [0, 0, 1]]) == [None, None, 10]
