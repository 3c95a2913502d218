"""Modest anomalies planted in the poor ground of a survey, and the usual thresholds to compare with."""

import numpy as np
from scipy.spatial import cKDTree

from jazida.algorithms.exploration.anomaly_scores import THRESHOLD, find_anomalies
from jazida.algorithms.exploration.scale import Scale, Scaled
from jazida.algorithms.runtime.journal import Journal

FACTOR, PLANTED = 3.0, 12


def find(points, values, limits=None, scale=Scale.LOGARITHM, journal=None):
    limits, journal = np.full(len(values), np.nan) if limits is None else limits, journal or Journal()
    return find_anomalies(points, Scaled.of("v", points, values, limits, scale, journal), journal)


def plant(points, values, group, rng):
    """The values with groups of neighbours tripled, in the third of the ground that is poorest; and which."""
    nearest = cKDTree(points).query(points, 16)[1]
    ground = np.median(values[nearest[:, 1:]], axis=1)
    planted = np.zeros(len(values), dtype=bool)
    for centre in rng.permutation(np.flatnonzero(ground <= np.quantile(ground, 1 / 3))):
        if planted.sum() < PLANTED and not planted[nearest[centre]].any():
            planted[nearest[centre, :group]] = True
    return np.where(planted, FACTOR * values, values), planted


def contest(points, values, planted):
    """For each rule: recall, false alarms, and recall when it flags as many samples as Jazida does."""
    scores = find(points, values).scores
    rules = {"Jazida": (scores, THRESHOLD), "95th percentile": (values, np.quantile(values, 0.95))}
    for name, each in (("", values), (" of logs", np.log(values))):
        mad = 1.4826 * np.median(np.abs(each - np.median(each)))
        rules["mean + 2 deviations" + name] = each, each.mean() + 2 * each.std()
        rules["median + 2 MAD" + name] = each, np.median(each) + 2 * mad
    count = (scores > THRESHOLD).sum()
    return {
        name: (
            (each > limit)[planted].mean(),
            (each > limit)[~planted].mean(),
            planted[np.argsort(-each)[:count]].sum() / planted.sum(),
        )
        for name, (each, limit) in rules.items()
    }
