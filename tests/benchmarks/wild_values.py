"""How often honest surveys are said to have a wild value, and how often a planted one is named."""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import support  # noqa: F401
from jazida.algorithms.statistics.wild_values import find_wild

SURVEYS, MOST_FALSE = 1000, 0.01
TABLES = [
    "kola_chorizon",
    "colorado_soils_censored",
    "windarling",
    "blastholes",
    "usgs_midwest",
    "nitrate_wells",
]
TABLES += ["namerica_rain", "scotland_temp", "rio_magnetic"]


def lognormal_rates():
    random = np.random.default_rng(300)
    for sigma in (0.5, 1, 2, 3):
        for count in (30, 150, 1000):
            surveys = np.exp(sigma * random.normal(size=(SURVEYS, count)))
            false = np.mean([len(find_wild(each)) > 0 for each in surveys])
            surveys[:, 0] *= 1000
            named = np.mean([0 in find_wild(each) for each in surveys])
            print(
                f"σ {sigma:3}, {count:4} samples: {false:5.1%} false alarms; {named:4.0%} of 1000-fold slips named"
            )
            yield false


def real_rate(folder):
    flagged = total = 0
    for name in TABLES:
        for field, cells in pd.read_csv(folder / f"{name}.csv").items():
            values = pd.to_numeric(cells, errors="coerce").to_numpy(float)
            if len(np.unique(values[np.isfinite(values)])) > 10:
                total, wild = total + 1, find_wild(values)
                flagged += len(wild) > 0
                if len(wild):
                    print(f"  {name} {field}: {values[wild]}, then {np.nanmax(np.delete(values, wild)):g}")
    print(f"Real surveys: {flagged} of {total} variables have a value that is named")


if __name__ == "__main__":
    worst = max(list(lognormal_rates()))
    print(f"Most false alarms: {worst:.1%} (target: {MOST_FALSE:.0%} at most)")
    if folder := os.environ.get("JAZIDA_FIELD_DATA"):
        real_rate(Path(folder))
    sys.exit(int(worst > MOST_FALSE))
