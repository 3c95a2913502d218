"""Recall and false alarms for anomalies planted in Kola and Colorado, beside the usual thresholds.

The settings were chosen with --development, which uses other elements and seeds.
"""

import sys

import numpy as np
import pandas as pd

from support.field_data import field_data
from support.planted import contest, plant
from support.qgis_app import moved

REPORTED, DEVELOPMENT = ("Cu", "Ni", "Zn", "Pb", "As"), ("Co", "Cr", "Ba")


def surveys():
    kola = pd.read_csv(field_data("kola_chorizon.csv"))
    yield "Kola", kola[["XCOO", "YCOO"]].to_numpy(float), kola
    colorado = pd.read_csv(field_data("colorado_soils_censored.csv"))
    yield "Colorado", moved(colorado[["Longitude", "Latitude"]].to_numpy(), 4326, 32613), colorado


def main(elements, seeds):
    for survey, points, table in surveys():
        for group in (1, 4):
            trials = []
            for number, element in enumerate(elements):
                values = pd.to_numeric(table[element], errors="coerce").to_numpy()
                used = (values > 0) & ~pd.DataFrame(points).duplicated().to_numpy()
                for seed in seeds:
                    rng = np.random.default_rng([seed, number])
                    trials.append(contest(points[used], *plant(points[used], values[used], group, rng)))
            print(f"{survey}, groups of {group}: recall, false alarms, recall at an equal count")
            for rule in trials[0]:
                figures = np.mean([trial[rule] for trial in trials], axis=0)
                print(f"  {rule:28}", *(f"{figure:7.1%}" for figure in figures))


if __name__ == "__main__":
    main(*((DEVELOPMENT, [0]) if "--development" in sys.argv else (REPORTED, [1, 2, 3])))
