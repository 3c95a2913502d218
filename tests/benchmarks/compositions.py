"""Closure, cross-validated means and the worth of incomplete samples, on three real surveys.

JAZIDA_FIELD_DATA=... PYTHONPATH=tests .venv/bin/python tests/benchmarks/compositions.py [--only Kola]
"""

import argparse

import numpy as np
import pandas as pd

from support.compositions import SURVEYS, fitted, real_survey

# isort: split
from jazida.algorithms.compositions.closure import compose
from jazida.algorithms.compositions.logratios import clr
from jazida.algorithms.compositions.missing_parts import is_informative
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Tile
from jazida.algorithms.validation.cross_validation import holdout_groups

FOLDS, REMOVED, CELLS = 5, 0.2, 5000


def per_cent(estimates, observed):
    return 100 * (estimates.mean(axis=0) / observed.mean(axis=0) - 1)


def held_out(points, columns, drop):
    """Each fold from the others, with everything refitted to them: partition, one common model, residuals."""
    parts, folds = compose(columns, Journal()), holdout_groups(len(points), folds=FOLDS)
    usable = parts.complete if drop else is_informative(parts)
    estimates = np.empty(parts.shares.shape)
    for fold in range(FOLDS):
        kept = usable & (folds != fold)
        kriging = fitted(points[kept], parts.take(kept), common=True)
        estimates[folds == fold] = kriging(Tile(points[folds == fold]))["estimate"]
    return estimates


def study(name):
    points, columns = real_survey(name)
    parts, random = compose(columns, Journal()), np.random.default_rng(1)
    kriging = fitted(points, parts)
    cells = kriging(Tile(random.uniform(points.min(0), points.max(0), (CELLS, points.shape[1]))))["estimate"]
    print(f"\n{name}: closes to {np.abs(cells.sum(1) / parts.total - 1).max():.1e}, lowest {cells.min():.2g}")
    validated = kriging.cross_validate(np.arange(len(points)), Journal())
    whole = held_out(points, columns, drop=False)
    biases = {"mean": validated["estimate"], "direct": validated["direct"], "mean, refitted": whole}
    table = pd.DataFrame({key: per_cent(each, parts.values) for key, each in biases.items()}, parts.names)
    print("Bias in %\n", table.T.round(1).to_string())
    gappy = {part: np.where(random.random(len(points)) < REMOVED, np.nan, c) for part, c in columns.items()}
    arms = {"nothing removed": whole, "incomplete used": held_out(points, gappy, drop=False)}
    arms["incomplete dropped"] = held_out(points, gappy, drop=True)
    errors = {key: ((each - parts.values) ** 2).mean(axis=0) for key, each in arms.items()}
    for key, each in arms.items():
        print(
            f"{key}: squared Aitchison distance {((clr(each) - clr(parts.values)) ** 2).sum(1).mean():.3f}, "
            f"variance explained {1 - np.mean(errors[key] / parts.values.var(axis=0)):.1%}, "
            f"worst bias {np.abs(per_cent(each, parts.values)).max():.1f}%, "
            f"beats dropping for {(errors[key] < errors['incomplete dropped']).sum()} of {len(parts.names)} parts",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=SURVEYS)
    only = parser.parse_args().only
    for survey in [only] if only else SURVEYS:
        study(survey)
