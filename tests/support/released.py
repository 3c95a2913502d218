"""A script written against release b5e3ea5: a call of each tool with a typed model, on the Jura topsoils.

`fixtures/release_b5e3ea5.zip` holds what that release made of it. Add steps, but never change one.
"""

import json
from typing import NamedTuple

import numpy as np

from . import bauxite
from .every_tool import algorithm
from .jura import jura
from .qgis_app import make_layer, point_layer, run

CRS = "EPSG:32632"
ORIGIN = np.array([330_000, 5_210_000])
SUFFIXES = {"rasterDestination": "tif", "sink": "gpkg"}


class Made(NamedTuple):
    """An earlier step's output."""

    step: str
    output: str = "OUTPUT"


class Given(NamedTuple):
    """One of the `tables`."""

    name: str


def tables():
    """`depth` and `mass` are made up. The drillholes are synthetic."""
    soils = jura()
    soils = soils.assign(X=ORIGIN[0] + (1000 * soils.Xloc).round(), Y=ORIGIN[1] + (1000 * soils.Yloc).round())
    soils = soils.assign(depth=(soils.Co * 7 % 30).round(1), mass=(1 + soils.Cr % 3).round(2))
    soils = soils.drop(columns=["Xloc", "Yloc", "validation"])
    deposit = bauxite.small()
    return {
        "soils": soils[:120],
        "targets": soils[259:279],
        "collars": deposit.collars,
        "intervals": deposit.intervals,
        "laboratory": soils[:120].assign(Cd=[f"{cd:g}" if cd > 0.3 else "<0.3" for cd in soils.Cd[:120]]),
    }


_CD = {"INPUT": Given("soils"), "FIELD": "Cd"}
_METALS = {"INPUT": Given("soils"), "FIELDS": ["Cu", "Pb", "Zn"], "TOTAL": 1e6}
_GRID = {"EXTENT": "330500,335000,5210500,5215500", "CELL_SIZE": 250, "MAX_NEIGHBOURS": 16}
_MAP = {**_GRID, "MODEL_TEXT": "0.3 nugget + 0.3 spherical(300) + 0.4 spherical(1500, 900, azimuth=30)"}
_SIMULATION = {**_MAP, "REALIZATIONS": 3, "EQUAL_WEIGHTS": True}
_KRIGED = "OUTPUT VARIANCE CROSS_VALIDATION"

# Each step's tool, the outputs that it asks for, and its other parameters.
STEPS = {
    "imported": ("importsamples", "OUTPUT", {"INPUT": Given("laboratory"), "CRS": CRS}),
    "ordinary": ("ordinarykriging", f"{_KRIGED} DIAGNOSTICS OUTPUT_MODEL", {**_CD, **_MAP}),
    "from_stored": (
        "ordinarykriging",
        "OUTPUT_POINTS",
        {
            **_CD,
            "INPUT": Made("imported"),
            "MODEL": Made("ordinary", "OUTPUT_MODEL"),
            "BELOW_DETECTION": 1,
            "TARGETS": Given("targets"),
            "MAX_NEIGHBOURS": 0,
        },
    ),
    "blocks_3d": (
        "ordinarykriging",
        "OUTPUT CROSS_VALIDATION",
        {**_CD, **_MAP, "Z_FIELD": "depth", "CELL_HEIGHT": 10, "BLOCK_POINTS": 2, "SECTORS": 4, "FOLDS": 4},
    ),
    "accumulated": ("ordinarykriging", f"{_KRIGED} OUTPUT_SUPPORT", {**_CD, **_MAP, "SUPPORT_FIELD": "mass"}),
    "simple": ("simplekriging", _KRIGED, {**_CD, **_MAP, "MEAN": 1.3, "GROUP_FIELD": "Rock"}),
    "nickel": ("ordinarykriging", "OUTPUT", {**_CD, **_MAP, "FIELD": "Ni"}),
    "drift": ("driftkriging", _KRIGED, {**_CD, **_MAP, "DRIFT_RASTERS": [Made("nickel")]}),
    "coregionalization": (
        "coregionalization",
        "OUTPUT",
        {"INPUT": Given("soils"), "FIELDS": ["Cd", "Zn"], "MODEL_TEXT": _MAP["MODEL_TEXT"]},
    ),
    "cokriging": (
        "cokriging",
        _KRIGED,
        {**_CD, **_GRID, "SECONDARY_FIELDS": ["Zn"], "MODEL": Made("coregionalization"), "METHOD": 1},
    ),
    "two_stage": (
        "twostagekriging",
        f"{_KRIGED} PROBABILITIES",
        {**_CD, **_MAP, "AUXILIARY_FIELDS": ["Rock", "Landuse"], "ONE_MODEL": True},
    ),
    "indicator": (
        "indicatorkriging",
        "OUTPUT EXCEEDANCE MEDIAN STD_DEV IQR QUANTILES OUTPUT_MODEL",
        {**_CD, **_MAP, "CUTOFFS": "0.5; 1; 2"},
    ),
    "indicator_again": (
        "indicatorkriging",
        "EXCEEDANCE",
        {**_CD, **_GRID, "CUTOFFS": "0.5; 1; 2", "MODEL": Made("indicator", "OUTPUT_MODEL"), "KRIGING": 1},
    ),
    "disjunctive": (
        "disjunctivekriging",
        "OUTPUT EXCEEDANCE STD_DEV",
        {**_CD, **_MAP, "CUTOFFS": "0.8; 2", "POLYNOMIALS": 10},
    ),
    "rocks": ("categoricalkriging", "OUTPUT CROSS_VALIDATION", {**_CD, **_MAP, "FIELD": "Rock"}),
    "classes": ("dynamicclassification", "OUTPUT UNCERTAINTY TABLE", {"INPUT": Made("rocks")}),
    "factorial": ("factorialkriging", "OUTPUT BACKGROUND ANOMALY ESTIMATE", {**_CD, **_MAP}),
    "logratios": ("logratios", "OUTPUT", _METALS),
    "metals": ("ilrkriging", "OUTPUT", {**_METALS, **_MAP, "BACK_TRANSFORM": 1}),
    "masses": (
        "ilrkriging",
        "OUTPUT",
        {**_METALS, **_MAP, "FIELDS": ["Co", "Cr"], "TOTAL": 100, "CLOSURE": 1, "BACK_TRANSFORM": 1},
    ),
    "balance": (
        "massbalance",
        "OUTPUT RECOVERY YIELD",
        {"INPUT": Made("masses"), "CHEMISTRY": [Made("metals")], "FRACTIONS": "Cr"},
    ),
    "sequential": ("gaussiansimulation", "OUTPUT", {**_CD, **_SIMULATION}),
    "bands": ("gaussiansimulation", "OUTPUT", {**_CD, **_SIMULATION, "METHOD": 1, "BLOCK_POINTS": 2}),
    "simulated_rocks": ("indicatorsimulation", "OUTPUT", {**_CD, **_SIMULATION, "FIELD": "Rock"}),
    "simulated_metals": ("ilrsimulation", "OUTPUT", {**_METALS, **_SIMULATION}),
    "risk": (
        "summarizerealizations",
        "OUTPUT STD_DEV QUANTILES EXCEEDANCE",
        {"INPUT": Made("sequential"), "CUTOFFS": "1"},
    ),
    "frequencies": ("summarizerealizations", "OUTPUT COMMONEST", {"INPUT": Made("simulated_rocks")}),
    "tonnes": ("gradetonnage", "OUTPUT", {"INPUT": Made("blocks_3d"), "DENSITY": 1.5, "GRADE_UNIT": 1}),
    "risky_tonnes": (
        "gradetonnage",
        "OUTPUT",
        {
            "INPUT": Made("simulated_metals"),
            "VARIABLE": "Pb",
            "THICKNESS": 2,
            "DENSITY": 1.5,
            "GRADE_UNIT": 1,
        },
    ),
    "audit": (
        "validateestimate",
        "OUTPUT OUTPUT_SWATHS",
        {"INPUT": Given("soils"), "FIELDS": ["Cd"], "ESTIMATES": [Made("ordinary")]},
    ),
    "variogram": (
        "variogram",
        "OUTPUT TABLE",
        {**_CD, "LAG": 200, "LAGS": 8, "DIRECTIONS": 2, "MODEL_TEXT": _MAP["MODEL_TEXT"], "HOLD": "all"},
    ),
    "variogram_map": ("variogrammap", "OUTPUT", {**_CD, "LAG": 400, "LAGS": 4}),
    "supports": (
        "supportvariance",
        "OUTPUT",
        {"MODEL": Made("variogram"), "BLOCK_SIZES": "50; 250", "DOMAIN_SIZE": "4000x5000"},
    ),
    "weights": ("decluster", "OUTPUT", {**_CD, "CELL_SIZE": 500}),
    "statistics": ("explore", "TABLE", {"INPUT": Given("soils"), "FIELDS": ["Cd", "Zn"]}),
    "indices": ("correspondenceanalysis", "OUTPUT", {"INPUT": Given("soils"), "FIELDS": ["Rock", "Landuse"]}),
    "composites": (
        "compositedrillholes",
        "OUTPUT",
        {"COLLARS": Given("collars"), "INTERVALS": Given("intervals"), "FIELDS": ["coarse"], "LENGTH": 1},
    ),
    "flattened": ("stratigraphiccoordinates", "OUTPUT", {"INPUT": Made("composites")}),
}


def _layer(name, table, folder):
    if name == "laboratory":
        table.to_csv(folder / "laboratory.csv", index=False)
        return str(folder / "laboratory.csv")
    columns = table.to_dict("list")
    if "X" in table:
        return point_layer(table[["X", "Y"]], CRS, **columns)
    return make_layer([None] * len(table), kind="None", **columns)


def path_of(step, output, folder, steps=STEPS):
    kind = algorithm(steps[step][0]).parameterDefinition(output)
    return folder / f"{step}_{output}.{SUFFIXES.get(kind.type()) or kind.defaultFileExtension()}"


def run_step(step, earlier, folder, log=None, steps=STEPS):
    """Run a step on the files in the folder `earlier`, and give the results that are not files."""
    tool, outputs, parameters = steps[step]

    def resolved(value):
        if isinstance(value, Made):
            return str(path_of(*value, earlier, steps))
        if isinstance(value, Given):
            return _layer(value.name, tables()[value.name], folder)
        return [*map(resolved, value)] if isinstance(value, list) else value

    files = {output: path_of(step, output, folder, steps) for output in outputs.split()}
    results = run(tool, log, **{name: resolved(value) for name, value in parameters.items()}, **files)
    return {name: value for name, value in results.items() if name not in files}


def record(folder):
    """Run the whole script into a folder."""
    numbers = {step: run_step(step, folder, folder) for step in STEPS}
    (folder / "numbers.json").write_text(json.dumps(numbers, indent=1), encoding="utf-8")
    (folder / "laboratory.csv").unlink()
