"""How much of pure noise ordinary kriging seems to explain, with a model fitted to the same samples.

PYTHONPATH=tests .venv/bin/python tests/benchmarks/chance_skill.py
"""

from itertools import product

import numpy as np

from support.noise import HISTOGRAMS, LAYOUTS, VALIDATIONS, noise

if __name__ == "__main__":
    for count in (30, 120):
        kinds = product(LAYOUTS, HISTOGRAMS, range(20))
        surveys = (noise(count, layout, shape, seed) for seed, (layout, shape, _) in enumerate(kinds))
        runs = (VALIDATIONS["ordinary"].run(*survey, typed=False)[0] for survey in surveys)
        shares = np.array([results["VARIANCE_EXPLAINED"] for results in runs])
        print(
            f"{count} samples: mean {shares.mean():.1%}, most {shares.max():.1%}, "
            f"over 5% in {(shares > 0.05).sum()} of {len(shares)} surveys"
        )
