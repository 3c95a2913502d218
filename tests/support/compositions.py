"""Real and synthetic compositions, and compositional kriging with the tool's defaults."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from .field_data import field_data

# isort: split
from jazida.algorithms.compositions.axes import Axes, main_component
from jazida.algorithms.compositions.completion import Completion
from jazida.algorithms.compositions.kriging import CompositionKriging, Method
from jazida.algorithms.compositions.partition import automatic_partition
from jazida.algorithms.journal import Journal
from jazida.algorithms.kriging.search import Search
from jazida.algorithms.variography.automatic import automatic_model

SURVEYS = {
    "Kola": ("kola_chorizon.csv", "XCOO YCOO", "SiO2 Al2O3 Fe2O3 CaO MgO Na2O K2O TiO2 MnO P2O5 LOI"),
    "Windarling": ("windarling.csv", "Easting Northing", "Fe P SiO2 Al2O3 S Mn CL LOI"),
    "Blastholes": ("blastholes.csv", "x y z", "c1 c2 c3"),
}


def real_survey(name):
    """Distinct points, and a column for each part."""
    file, axes, parts = SURVEYS[name]
    table = (
        pd.read_csv(field_data(file)).dropna(subset=f"{axes} {parts}".split()).drop_duplicates(axes.split())
    )
    return table[axes.split()].to_numpy(float), {part: table[part].to_numpy() for part in parts.split()}


def synthetic(count, seed=0):
    """Points in a square of 1000, and four parts in % whose logarithms are 0.1 nugget + 0.4 exponential(300)."""
    random = np.random.default_rng(seed)
    points = random.random((count, 2)) * 1000
    covariance = 0.1 * np.eye(count) + 0.4 * np.exp(-cdist(points, points) / 100)
    amounts = np.exp(np.linalg.cholesky(covariance) @ random.standard_normal((count, 4))) * [60, 25, 5, 1]
    return points, dict(zip("ABCD", 100 * amounts.T / amounts.sum(axis=1)))


def fitted(points, parts, model=None, common=False, support=None, search=None, **settings):
    axes = Axes.of(automatic_partition(parts.names, parts.shares))
    scores = axes.scores(Completion(parts, Journal()).shares)
    if common:
        model = automatic_model(points, main_component(scores), Journal())
    models = [model or automatic_model(points, column, Journal()) for column in scores.T]
    return CompositionKriging(
        points, parts, Method(axes, models, search or Search(), **settings), support, Journal()
    )
