"""Error on withheld samples with the automatic model, as a ratio to that with gstat's best automatic fit.

JAZIDA_FIELD_DATA=... PYTHONPATH=tests .venv/bin/python tests/benchmarks/accuracy.py [--development]
"""

import argparse
import hashlib
import math
import os
import subprocess
import tempfile
import time
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import support  # noqa: F401  (makes the checkout importable as `jazida`)

# isort: split
from jazida.algorithms.engine.search import Search
from jazida.algorithms.kriging.ordinary import OrdinaryEstimator
from jazida.algorithms.runtime.journal import Journal
from jazida.algorithms.space.tiles import Tile
from jazida.algorithms.variography.automatic import automatic_model

R_SCRIPT = Path(__file__).with_suffix(".R")
MAIN_SURVEYS = ("Jura", "Kola", "Colorado", "Windarling")
# Surveys of other kinds, by file: their coordinates and variables.
FURTHER_SURVEYS = {
    "Midwest": ("usgs_midwest.csv", "x y Pb Cu Mg K As"),
    "Western Australia": ("gswa/sediments.csv", "X Y As_ppm Au_ppm Co_ppm Cu_ppm Ni_ppm Pb_ppm Zn_ppm"),
    "Nitrate wells": ("nitrate_wells.csv", "x y NO3"),
    "American rain": ("namerica_rain.csv", "x y precip elevation"),
    "Scotland": ("scotland_temp.csv", "x y temp elevation"),
    "Blast holes": ("blastholes.csv", "x y c1 c2 c3"),
    "Rio": ("rio_magnetic.csv", "x y anomaly"),
}
KOLA = "Ag Al As Ba Bi Ca Cd Co Cr Cu Fe K La Li Mg Mn Na Ni P Pb S Sc Sr Th Ti V Y Zn"
EARTH_RADIUS = 6_371_000.0
SMALL_SIZES = (50, 100)
LARGE_SHARE, MOST_KNOWN, MOST_WITHHELD = 0.7, 500, 400
# Each survey gets at least this many splits of each size, so that none rules the mean.
SPLITS_PER_SURVEY = {"main": 36, "other": 12, "further": 6}
# An RMSE this many times that of the plain mean is a failure of gstat, which would flatter the ratio.
WILD = 1.5


@dataclass
class Case:
    survey: str
    variable: str
    points: np.ndarray
    values: np.ndarray
    known: int  # the first rows are known, and the rest withheld

    def rmse(self, estimates):
        return np.sqrt(np.mean((self.values[self.known :] - estimates) ** 2))


def run_r(command, folder):
    subprocess.run(["Rscript", R_SCRIPT, command, folder], check=True, stdout=subprocess.DEVNULL)


def read_surveys():
    """Tables of x, y and variables, by name."""
    with tempfile.TemporaryDirectory() as folder:
        run_r("surveys", folder)
        surveys = {path.stem: pd.read_csv(path) for path in sorted(Path(folder).glob("*.csv"))}
    data = Path(os.environ["JAZIDA_FIELD_DATA"])
    kola = pd.read_csv(data / "kola_chorizon.csv").rename(columns={"XCOO": "x", "YCOO": "y"})
    surveys["Kola"] = kola[["x", "y", *KOLA.split()]]
    bench = pd.read_csv(data / "windarling.csv").rename(columns={"Easting": "x", "Northing": "y"})
    surveys["Windarling"] = bench[["x", "y", *bench.loc[:, "Fe":]]]
    soils = pd.read_csv(data / "colorado_soils_censored.csv")
    # A sinusoidal projection about the survey's own meridian.
    east, north = np.radians(soils.Longitude - soils.Longitude.mean()), np.radians(soils.Latitude)
    soils["x"], soils["y"] = EARTH_RADIUS * east * np.cos(north), EARTH_RADIUS * north
    surveys["Colorado"] = soils[["x", "y", *soils.loc[:, "Al":"Zn"].select_dtypes("number")]]
    for name, (file, columns) in FURTHER_SURVEYS.items():
        table = pd.read_csv(data / file)[columns.split()]
        surveys[name] = table.set_axis(["x", "y", *columns.split()[2:]], axis=1)
    sediments = surveys["Western Australia"]
    sediments["x"] *= np.cos(np.radians(sediments.y.mean()))
    sediments.iloc[:, 2:] = sediments.iloc[:, 2:].where(sediments.iloc[:, 2:] > 0)  # the rest are codes
    return surveys


def kind_of(survey):
    return "main" if survey in MAIN_SURVEYS else "further" if survey in FURTHER_SURVEYS else "other"


def make_cases(development):
    """The method was developed on every second variable of the main surveys. The rest are for reporting."""
    for name, table in read_surveys().items():
        variables = list(table)[2:]
        if name in MAIN_SURVEYS:
            variables = variables[1::2] if development else variables[::2]
        elif development:
            continue
        for variable in variables:
            rows = table[["x", "y", variable]].dropna().drop_duplicates(["x", "y"]).to_numpy(dtype=float)
            random = np.random.default_rng(zlib.crc32(f"{name} {variable}".encode()))
            repeats = math.ceil(SPLITS_PER_SURVEY[kind_of(name)] / len(variables))
            for known in (*SMALL_SIZES, min(int(LARGE_SHARE * len(rows)), MOST_KNOWN)) * repeats:
                split = random.permutation(rows)[: known + MOST_WITHHELD]
                yield Case(name, variable, split[:, :2], split[:, 2], known)


def gstat_errors(cases):
    """gstat's RMSE in each case, or NaN where it fails."""
    tables = [
        pd.DataFrame(case.points, columns=["x", "y"]).assign(
            z=case.values, case=number, known=(np.arange(len(case.values)) < case.known) * 1
        )
        for number, case in enumerate(cases)
    ]
    text = pd.concat(tables).to_csv(index=False)
    # gstat is slow, so its answers are kept for as long as the cases and its script stay the same.
    key = hashlib.sha256(text.encode() + R_SCRIPT.read_bytes()).hexdigest()[:16]
    folder = Path(tempfile.gettempdir()) / f"jazida-gstat-{key}"
    if not (folder / "estimates.csv").exists():
        folder.mkdir(exist_ok=True)
        (folder / "cases.csv").write_text(text)
        run_r("krige", folder)
    estimates = pd.read_csv(folder / "estimates.csv", skip_blank_lines=False).estimate.to_numpy()
    ends = np.cumsum([len(case.values) - case.known for case in cases])
    return [case.rmse(part) for case, part in zip(cases, np.split(estimates, ends[:-1]))]


def measure(case):
    points, values = case.points[: case.known], case.values[: case.known]
    model = automatic_model(points, values, Journal())
    result = OrdinaryEstimator(points, values, model, Search())(Tile(case.points[case.known :]))
    return {
        "survey": case.survey,
        "variable": case.variable,
        "known": case.known,
        "skewness": pd.Series(values).skew(),
        "jazida": case.rmse(result["estimate"]),
        "plain_mean": case.rmse(values.mean()),
        "z_variance": np.mean((case.values[case.known :] - result["estimate"]) ** 2 / result["variance"]),
    }


def summary(results):
    ratios = results.ratio.dropna()
    return {
        "cases": len(results),
        "gstat failed": len(results) - len(ratios),
        "RMSE ratio": np.exp(np.log(ratios).mean()),
        "median": ratios.median(),
        "over 1.10": (ratios > 1.10).sum(),
        "worst": ratios.max(),
        "median z variance": results.z_variance.median(),
    }


def report(results):
    results["ratio"] = (results.jazida / results.gstat).where(results.gstat < WILD * results.plain_mean)
    groups = {
        **{f"{kind} surveys": group for kind, group in results.groupby(results.survey.map(kind_of))},
        **dict(list(results.groupby("survey", sort=False))),
        **{f"{size} samples": results[results.known == size] for size in SMALL_SIZES},
        "70% of the survey": results[~results.known.isin(SMALL_SIZES)],
        "small, skewness over 2": results[results.known.isin(SMALL_SIZES) & (results.skewness > 2)],
    }
    rows = {name: summary(group) for name, group in groups.items() if len(group)}
    print(pd.DataFrame.from_dict(rows, orient="index").round(3).to_string())
    print(f"\ngstat gave no estimates in {results.gstat.isna().sum()} cases; its other failures were wild.")
    print(f"Jazida's worst RMSE over the plain mean's: {(results.jazida / results.plain_mean).max():.3f}")
    print(f"\nWorst cases:\n{results.nlargest(5, 'ratio').round(3).to_string(index=False)}")


def time_large_surveys():
    random = np.random.default_rng(0)
    print("\nSeconds to model a sum of waves with noise:")
    for count, dimensions in ((300, 2), (100_000, 2), (1_000_000, 2), (100_000, 3)):
        points = random.random((count, dimensions))
        waves = random.normal(size=(60, dimensions)) * np.geomspace(5, 200, 60)[:, None]
        values = sum(np.cos(points @ wave + random.uniform(0, 2 * np.pi)) for wave in waves)
        values += random.normal(scale=2, size=count)
        start = time.perf_counter()
        automatic_model(points, values, Journal())
        print(f"{count:>9,} samples in {dimensions}D: {time.perf_counter() - start:.1f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--development", action="store_true", help="use the cases that tuning may look at")
    cases = list(make_cases(parser.parse_args().development))
    report(pd.DataFrame(map(measure, cases)).assign(gstat=gstat_errors(cases)))
    time_large_surveys()


if __name__ == "__main__":
    main()
