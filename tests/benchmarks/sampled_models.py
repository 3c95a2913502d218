"""The automatic model on lines, holes, clusters and twins with a known truth, and on small trending surveys.

PYTHONPATH=tests .venv/bin/python tests/benchmarks/sampled_models.py
"""

import sys

import numpy as np
import pandas as pd
from accuracy import WILD, Case, automatic_model, gstat_errors, measure

from jazida.algorithms.runtime.journal import Journal
from support.misleading import SAMPLINGS, elongation, water_levels

# The method was developed on other seeds.
SEEDS, ANISOTROPIC_SEEDS, WATER_SEEDS = range(100, 120), range(100, 110), range(100, 160)
MOST_FALSE, MOST_TO_GSTAT = 0.05, 1.05
REAL = {
    "lines, 4 to 1 along them": ("lines", {"stretch": 4, "azimuth": 0, "reach": 250}),
    "lines, 4 to 1 oblique": ("lines", {"stretch": 4, "azimuth": 45, "reach": 250}),
    "lines, 4 to 1 across them": ("lines", {"stretch": 4, "azimuth": 90, "reach": 250}),
    "clusters, 4 to 1": ("clusters", {"stretch": 4, "azimuth": 30}),
    "holes, layers 5 to 1": ("holes", {"flatten": 5}),
    "holes, pipes 4 to 1": ("holes", {"flatten": 0.25, "reach": 100}),
}


def fit(sampling, seed, **field):
    return automatic_model(*SAMPLINGS[sampling](seed, **field), Journal())


def is_found(model, stretch=1.0, azimuth=0.0, flatten=1.0, **_):
    """Whether the range in the truth's longest direction is over twice that in its shortest."""
    east, north = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    layers = [[1, 0, 0], [0, 0, 1]]
    directions = [[east, north], [north, -east]] if stretch > 1 else layers if flatten > 1 else layers[::-1]
    along, across = model.anisotropy.distance(np.array(directions, float), np.zeros(len(directions[0])))
    return across > 2 * along


def false_anisotropy():
    print(f"Isotropic truths with an anisotropy above 3 to 1 (target: under {MOST_FALSE:.0%} in all)")
    false = []
    for sampling in SAMPLINGS:
        ratios = np.array([elongation(fit(sampling, seed)) for seed in SEEDS])
        print(f"  {sampling:28}{(ratios > 3).sum():3} of {len(SEEDS)}, worst {ratios.max():.1f}", flush=True)
        false.extend(ratios > 3)
    print(f"  {'all':28}{np.mean(false):.1%}")
    return np.mean(false) < MOST_FALSE


def real_anisotropy():
    print("Real anisotropy found, as over 2 to 1 in the right direction")
    for name, (sampling, field) in REAL.items():
        found = sum(is_found(fit(sampling, seed, **field), **field) for seed in ANISOTROPIC_SEEDS)
        print(f"  {name:28}{found:3} of {len(ANISOTROPIC_SEEDS)}", flush=True)


def small_trends():
    cases = [Case("Water levels", "level", *water_levels(seed), 50) for seed in WATER_SEEDS]
    results = pd.DataFrame(map(measure, cases)).assign(gstat=gstat_errors(cases))
    ratios = (results.jazida / results.gstat)[results.gstat < WILD * results.plain_mean]
    print(
        f"50 water levels, RMSE over gstat's in {len(ratios)} surveys: median {ratios.median():.2f} (target: at "
        f"most {MOST_TO_GSTAT}), geometric mean {np.exp(np.log(ratios).mean()):.2f}, {(ratios > 1.1).sum()} over "
        f"1.10, worst {ratios.max():.2f}; median z variance {results.z_variance.median():.2f}"
    )
    return ratios.median() <= MOST_TO_GSTAT


if __name__ == "__main__":
    met = [false_anisotropy(), small_trends()]
    real_anisotropy()
    sys.exit(not all(met))
