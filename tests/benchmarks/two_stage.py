"""Two-stage kriging's mean squared error on held-out samples, as a ratio to ordinary kriging's.

JAZIDA_FIELD_DATA=... PYTHONPATH=tests .venv/bin/python tests/benchmarks/two_stage.py [--only Jura]

Beside it are two other ways to build the last stage, both with a variogram of the residuals: on the samples'
own classes, and on the probabilities that each sample gets when it is left out.
"""

import argparse
import copy
import os
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from support.hidden_geology import evidence_of, hidden_geology
from support.jura import jura

# isort: split
from jazida.algorithms.engine.search import Search
from jazida.algorithms.kriging.ordinary import OrdinaryEstimator
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Tile
from jazida.algorithms.two_stage.stages import Recipe, TwoStageEstimator
from jazida.algorithms.two_stage.steady_drift import SteadyDriftKriging
from jazida.algorithms.validation.contest import Contest
from jazida.algorithms.validation.cross_validation import (
    REFIT_FOLDS,
    cross_validate,
    cross_validate_refitting,
    holdout_groups,
)
from jazida.algorithms.validation.statistics import Comparison
from jazida.algorithms.variography.automatic import automatic_model


def cases():
    for seed in range(3):
        points, rock, _, assays = hidden_geology(seed, 300)
        yield f"Synthetic {seed}", evidence_of(points, assays, rock=list(map(str, rock)))
    yield "Synthetic 2, rock known everywhere", evidence_of(points, assays, indices=np.eye(3)[rock, :2])
    soils = jura()
    for metal in ("Cd", "Co", "Cr", "Cu", "Ni", "Pb", "Zn"):
        fields = {name: soils[name].tolist() for name in ("Rock", "Landuse")}
        yield f"Jura {metal}", evidence_of(soils[["Xloc", "Yloc"]], soils[metal], **fields)
    holes = pd.read_csv(Path(os.environ["JAZIDA_FIELD_DATA"]) / "windarling.csv")
    for part in ("Fe", "SiO2", "Al2O3", "P"):
        places = holes[["Easting", "Northing"]]
        yield f"Windarling {part}", evidence_of(places, holes[part], rock=holes.Lithotype.tolist())


def fit_all(evidence, keep, journal):
    """An estimator with a column for ordinary kriging, the method, and each alternative."""
    evidence = evidence.take(keep)
    points, grades = evidence.samples.coordinates, evidence.samples.values[:, 0]
    method = TwoStageEstimator(evidence, Recipe(Search()), journal)
    estimators = [OrdinaryEstimator(points, grades, method.model, Search()), method]
    sites = Tile(points, covariates=method.indices)
    left_out = cross_validate(method._classes, sites, np.arange(len(points)), journal)
    for classes in (method._classes(sites), left_out):
        drift = method._probabilities(classes["estimate"])[:, method._kriged]
        model = automatic_model(points, grades, journal, drift)
        estimators.append(copy.copy(method))
        estimators[-1]._grade = SteadyDriftKriging(points, grades[:, None], drift, model, Search())

    def estimate(tile):
        results = [estimator(tile) for estimator in estimators]
        return {name: np.column_stack([each[name] for each in results]) for name in ("estimate", "variance")}

    return estimate


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the start of the cases' names")
    only = parser.parse_args().only
    print("Error ratio (variance of the z-scores)\n| Case | Two-stage | p | Own classes | Left out |")
    for name, evidence in cases():
        if not name.startswith(only):
            continue
        grades, sites = (
            evidence.samples.values[:, 0],
            evidence.sites,
        )
        folds = holdout_groups(len(grades), folds=REFIT_FOLDS)
        found = cross_validate_refitting(partial(fit_all, evidence), sites, folds, Journal())
        ordinary, *others = (
            Comparison(grades, *pair) for pair in zip(found["estimate"].T, found["variance"].T)
        )
        contests = [Contest.of(other, ordinary, np.arange(len(grades))) for other in others]
        cells = [f"{1 - c.gain:.3f} ({c.challenger.statistics()['z_score_variance']:.2f})" for c in contests]
        print(f"| {name} | {cells[0]} | {contests[0].p_value:.3f} | {cells[1]} | {cells[2]} |", flush=True)


if __name__ == "__main__":
    main()
