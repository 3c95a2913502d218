"""MAP_RMSE against the true error of the map, with no settings, on surveys as they are really sampled.

PYTHONPATH=tests .venv/bin/python tests/benchmarks/map_error.py [first seed] [count]
"""

import sys
from functools import partial

import numpy as np
import pandas as pd

from support import FIXTURES
from support.layouts import LAYOUTS, holes, lines
from support.map_error import errors, grid_survey

FACTOR = 1.5
FIRST, COUNT = map(int, sys.argv[1:3] or (200, 6))
SURVEYS = {
    **LAYOUTS,
    "regular grid": grid_survey,
    "lines, smooth": partial(lines, smooth=True),
    "lines, along strike": partial(lines, stretch=4),
    "holes, flat layers": partial(holes, flatten=5),
    "holes, steep shoots": partial(holes, flatten=0.2),
}


def case(name):
    samples, truth = (pd.read_csv(FIXTURES / "cases" / f"{name}{end}.csv") for end in ("", "_truth"))
    return errors(samples.drop(columns="v").values, samples.v, truth.drop(columns="v").values, truth.v)


def main():
    found = {f"{name}.csv": [case(name)] for name in ("lines", "holes")}
    for name, make in SURVEYS.items():
        layouts = (make(seed) for seed in range(FIRST, FIRST + COUNT))
        found[name] = [errors(each.points, each.values, each.targets, each.truth, 0.1) for each in layouts]
    print(f"Over the true error; the target is {1 / FACTOR:.2f} to {FACTOR}.")
    print(f"{'':22}{'RMSE':>6}{'MAP_RMSE':>10}{'lowest':>8}{'highest':>8}{'within':>9}")
    misses = 0
    for name, runs in found.items():
        true, usual, at_map = np.array(runs).T
        ratios = at_map / true
        within = np.sum(np.abs(np.log(ratios)) <= np.log(FACTOR))
        misses += len(ratios) - within
        figures = (
            f"{np.median(usual / true):6.2f}{np.median(ratios):10.2f}{ratios.min():8.2f}{ratios.max():8.2f}"
        )
        print(f"{name:22}{figures}{within:6}/{len(ratios)}")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
