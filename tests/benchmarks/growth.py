"""How the CPU time and the peak memory of every algorithm grow, at ten times the samples and ten times the cells.

Beside that is the longest that a press of Cancel would have gone unheard, in any of the three runs.

Run from the repository's root: python tests/benchmarks/growth.py [ALGORITHM ...]
"""

import ctypes
import gc
import sys
import tempfile
import threading
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from qgis.core import QgsApplication

from support.benchmark import save_points
from support.qgis_app import make_raster, run, start

SAMPLES, CELLS, SIDE, HOLE_LENGTH = 5000, 50_000, 1000, 10
LIMIT = 15  # ten times the work, with room for a search's logarithm and for noise
LEAST_SECONDS, LEAST_MEGABYTES = 0.1, 10  # below these, a ratio would be mostly noise
LONGEST_WAIT = 2  # seconds
METALS, MASSES = ["Cu", "Zn", "Pb"], ["coarse", "medium", "fine"]
PARTS = {mass: [f"Cu_{mass}", f"Zn_{mass}"] for mass in MASSES[:2]}


def grades(x, y, seed):
    noise = np.random.default_rng(seed).normal(0, 0.2, np.broadcast(x, y).shape)
    return 5 * np.exp(0.4 * (np.sin(x / 60 + seed) + np.cos(y / 80 + 2 * seed) + noise))


def assays(x, y):
    names = [*METALS, *MASSES, *PARTS["coarse"], *PARTS["medium"]]
    table = pd.DataFrame({name: grades(x, y, seed) for seed, name in enumerate(names)})
    table[MASSES] = 100 * table[MASSES].div(table[MASSES].sum(axis=1), axis=0)
    return table.assign(rock=np.where(table.Cu > 5, "basalt", "granite"))


def drillholes(count, folder):
    holes = np.arange(count // HOLE_LENGTH)
    x, y = np.random.default_rng(1).uniform(0, SIDE, (2, len(holes)))
    hole, depth = np.repeat(holes, HOLE_LENGTH), np.tile(np.arange(HOLE_LENGTH), len(holes))
    intervals = assays(x[hole] + 20 * depth, y[hole]).assign(hole=hole, **{"from": depth, "to": depth + 1})
    intervals.to_csv(folder / "intervals.csv", index=False)
    pd.DataFrame({"hole": holes, "X": x, "Y": y, "Z": 100}).to_csv(folder / "collars.csv", index=False)
    return {"COLLARS": folder / "collars.csv", "INTERVALS": folder / "intervals.csv"}


def jobs(count, cells, folder):
    """Settings by algorithm, for a job of this size. Models are left automatic."""
    folder.mkdir()
    x, y, z = np.random.default_rng(0).uniform(0, SIDE, (3, count))
    table = assays(x, y).assign(X=x, Y=y, z=z, top=SIDE, base=0, hole=np.arange(count))
    lab, size = folder / "samples.csv", SIDE / round(cells**0.5)
    samples, holes = {"INPUT": save_points(table, lab)}, drillholes(count, folder)
    grid = {"EXTENT": f"0,{SIDE},0,{SIDE}", "CELL_SIZE": size}
    one, many = {**samples, "FIELD": "Cu"}, {**samples, "FIELDS": METALS}
    rocks, draws = {**samples, **grid, "FIELD": "rock"}, {**grid, "REALIZATIONS": 5}

    centres = np.arange(size / 2, SIDE, size)
    stack = np.array([grades(centres, centres[::-1, None], seed) for seed in range(10)])

    def raster(name, bands):
        return make_raster(folder / f"{name}.tif", bands, (0, size, 0, SIDE, 0, -size), "EPSG:32611")

    def composition(fields, **more):
        quick = {"MODEL_TEXT": "1 spherical(200)", "MAX_NEIGHBOURS": 4, "OUTPUT": folder / f"{fields[0]}.tif"}
        return run("ilrkriging", **samples, **grid, **quick, FIELDS=fields, TOTAL=100, **more)["OUTPUT"]

    estimate = raster("estimate", stack[0])
    kriging = "ordinary simple indicator disjunctive factorial"
    return {
        **{f"{kind}kriging": {**one, **grid} for kind in kriging.split()},
        **dict.fromkeys(["decluster", "variogram", "variogrammap"], one),
        **dict.fromkeys(["explore", "coregionalization", "correspondenceanalysis", "logratios"], many),
        **dict.fromkeys(["categoricalkriging", "classmap"], rocks),
        "importsamples": {"INPUT": lab},
        "compositedrillholes": holes,
        "stratigraphiccoordinates": {**samples, "TOP_FIELD": "top", "BASE_FIELD": "base"},
        "supportvariance": {**one, "BLOCK_SIZES": "50"},
        "anomalies": {**one, **grid},
        "cokriging": {**one, **grid, "SECONDARY_FIELDS": ["Zn"]},
        "driftkriging": {**one, **grid, "TREND": 1},
        "twostagekriging": {**one, **grid, "AUXILIARY_FIELDS": ["Zn", "Pb"]},
        "ilrkriging": {**many, **grid, "TOTAL": 100},
        "gaussiansimulation": {**one, **draws},
        "indicatorsimulation": {**rocks, **draws},
        "ilrsimulation": {**many, **draws, "TOTAL": 100},
        "dynamicclassification": {
            "INPUT": raster("probabilities", stack[:3] / stack[:3].sum(axis=0)),
            "PROPORTIONS": "0.3; 0.3; 0.4",
        },
        "summarizerealizations": {"INPUT": raster("realizations", stack)},
        "gradetonnage": {"INPUT": estimate},
        "validateestimate": {**samples, "FIELDS": ["Cu"], "ESTIMATES": [estimate]},
        "massbalance": {
            "INPUT": composition(MASSES),
            "CHEMISTRY": [composition(parts, SUPPORT_FIELD=mass) for mass, parts in PARTS.items()],
        },
        "riskmaps": {**one, **draws, "CUTOFFS": "6"},
        "soilsurvey": {"INPUT": lab, "FIELD": "Cu", "CUTOFFS": "6", **grid},
        "fractionblockmodel": {
            **holes,
            **{f"MASS_{number}": mass for number, mass in enumerate(PARTS, 1)},
            **{f"PARTS_{number}": parts for number, parts in enumerate(PARTS.values(), 1)},
            "FRACTIONS": MASSES,
            "CELL_SIZE": 2 * size,
            "CELL_HEIGHT": HOLE_LENGTH / 4,
            "BLOCK_POINTS": 1,
            "MODELS": 1,
        },
    }


def megabytes(kind):
    return int(Path("/proc/self/status").read_text().split(f"{kind}:")[1].split()[0]) / 1024


def measure(algorithm, settings):
    """CPU seconds, megabytes above those already in use, and the longest wait for Cancel.

    The outputs are those that a dialog opens with.
    """
    from jazida.processing_provider.run import FeedbackJournal  # importable once `support` is

    looks, look = [], FeedbackJournal._is_cancelled

    def timed_look(journal):
        if threading.current_thread() is threading.main_thread():
            looks.append(time.perf_counter())
        return look(journal)

    outputs = [each.name() for each in algorithm.destinationParameterDefinitions() if each.createByDefault()]
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # or what the last run freed would be reused unseen
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, began = megabytes("VmRSS"), time.process_time()
    with patch.object(FeedbackJournal, "_is_cancelled", timed_look):
        looks.append(time.perf_counter())
        run(algorithm.name(), **settings, **dict.fromkeys(outputs, "TEMPORARY_OUTPUT"))
        looks.append(time.perf_counter())
    return time.process_time() - began, megabytes("VmHWM") - before, np.diff(looks).max()


def main(names):
    start()
    provider, too_steep, too_deaf = QgsApplication.processingRegistry().providerById("jazida"), [], []
    with tempfile.TemporaryDirectory() as folder:
        sizes = (SAMPLES, CELLS), (10 * SAMPLES, CELLS), (SAMPLES, 10 * CELLS)
        usual, *larger = (jobs(*size, Path(folder) / str(number)) for number, size in enumerate(sizes))
        measure(provider.algorithm("ordinarykriging"), usual["ordinarykriging"])  # imports the plots
        print(f"{'':26}{SAMPLES} samples, {CELLS} cells    10 × samples      10 × cells")
        print(f"{'':26}{'CPU s':>14}{'MB':>9}" + f"{'time':>8}{'memory':>8}" * 2 + "  Cancel, s")
        for name in names or sorted(each.name() for each in provider.algorithms()):
            runs = np.array([measure(provider.algorithm(name), job[name]) for job in (usual, *larger)])
            first, wait = runs[0, :2], runs[:, 2].max()
            ratios = (runs[1:, :2] / np.maximum(first, [LEAST_SECONDS, LEAST_MEGABYTES])).ravel()
            growth = "".join(f"{ratio:7.1f}×" for ratio in ratios)
            print(f"{name:26}{first[0]:14.1f}{first[1]:9.0f}{growth}{wait:11.1f}", flush=True)
            too_deaf += [name] * bool(wait > LONGEST_WAIT)
            too_steep += [name] * bool(ratios.max() > LIMIT)
    print(f"Growing more than {LIMIT} times: {', '.join(too_steep) or 'none'}")
    print(f"Deaf to Cancel for over {LONGEST_WAIT} s: {', '.join(too_deaf) or 'none'}")
    return bool(too_steep or too_deaf)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
