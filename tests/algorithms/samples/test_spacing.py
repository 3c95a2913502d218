import numpy as np
import pytest

from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.samples.declustering import usual_spacing
from jazida.algorithms.samples.spacing import measure_spacing


def lattice(counts, steps):
    return np.indices(counts).reshape(len(counts), -1).T * np.array(steps, dtype=float)


GRID, HOLES = lattice((20, 15), (10, 10)), lattice((5, 5, 7), (50, 50, -30))
SCOUTS = np.vstack([HOLES, lattice((2, 2, 30), (2000, 2400, -30)) - [900, 1000, 0]])
INCLINED = lattice((6, 6, 60), (50, 50, -2)) @ [[1, 0, 0], [0, 1, 0], [0.6, 0, 1]]
LAYOUTS = {
    "grid": (GRID, 10),
    "lines": (lattice((6, 200), (200, 4)), 200),
    "two lines": (lattice((2, 200), (200, 4)), 200),
    "one line": (lattice((1, 50), (1, 20)), 20),
    "twins": (np.vstack([GRID, GRID + 0.03]), 10),
    "two surveys": (np.vstack([GRID, GRID + 36_000]), 10),
    "a stray": (np.vstack([GRID, [-5e5, -7e6]]), 10),
    "infill": (np.vstack([GRID, lattice((40, 40), (1, 1)) + 50.5]), 10),
    "too many to triangulate": (lattice((250, 250), (3, 3)), 3),
    "holes": (HOLES, 50),
    "one hole": (HOLES[:7], 30),
    "one fence": (HOLES[:35], 50),
    "inclined holes": (INCLINED, 50),
    "scout holes": (SCOUTS, 50),
    "scout holes in plan": (SCOUTS[:, :2], 50),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_spacing_is_that_between_lines_or_holes_however_they_are_turned(name):
    points, spacing = LAYOUTS[name]
    turn = np.eye(points.shape[1])
    turn[:2, :2] = [[0.8, 0.6], [-0.6, 0.8]]
    for placed in points, points @ turn + 7e6:
        assert measure_spacing(placed).between == pytest.approx(spacing, rel=0.1)


@pytest.mark.parametrize("points", [SCOUTS, SCOUTS[:, :2]])
def test_scout_holes_do_not_mislead_declustering(points):
    assert usual_spacing(points, Journal()) == pytest.approx(50, rel=0.1)
