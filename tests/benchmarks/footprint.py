"""Cells and tonnes with and without FOOTPRINT, on a made-up deposit with scout holes and on Copper Creek."""

import re
import sys

from support import FIXTURES
from support.field_data import field_data
from support.qgis_app import Log, read_layer, run, start

DENSITY = 2.6
DRILLED = 250 * 250 * 300 * DENSITY / 1e6  # the made-up pattern, and half a spacing around it


def megatonnes(name, tables, field, model, cutoff):
    layer = run("compositedrillholes", Log(), **tables, FIELDS=[field], CRS="EPSG:32612", OUTPUT="memory:")
    settings = {"FIELD": field, "Z_FIELD": "z", "MODEL_TEXT": model, "MAX_NEIGHBOURS": 24}
    for footprint in 0, 1:
        log, kriging = Log(), {**settings, "FOOTPRINT": footprint, "OUTPUT": "TEMPORARY_OUTPUT"}
        raster = run("ordinarykriging", log, INPUT=layer["OUTPUT"], **kriging)["OUTPUT"]
        table = run("gradetonnage", log, INPUT=raster, DENSITY=DENSITY, CUTOFFS=cutoff, OUTPUT="memory:")
        total = read_layer(table["OUTPUT"]).tonnes[0] / 1e6
        cells = re.search(r"cells of [\d.× ]+\d", log.text)[0]
        print(f"{name}, FOOTPRINT {footprint}: {cells}, {total:,.0f} Mt at {cutoff}%")
        print(*(f"    {each}\n" for each in log.warnings if "of the tonnes" in each), end="")
    return total


start()
scouts = {id: FIXTURES / "cases" / f"scout_holes_{id.lower()}.csv" for id in ("COLLARS", "INTERVALS")}
found = megatonnes("Scout holes", scouts, "cu", "0.03 nugget + 0.05 spherical(100)", "0")
print(f"Target: within 10% of the {DRILLED:.0f} Mt that were drilled")
files = {"COLLARS": "collar", "SURVEYS": "survey", "INTERVALS": "assay"}
creek = {id: field_data(f"copper_creek/{name}.csv") for id, name in files.items()}
megatonnes(
    "Copper Creek",
    {**creek, "LENGTH": 10, "NEGATIVES": 2},
    "Cu_pct",
    "0.05 nugget + 0.15 spherical(200)",
    "0.2",
)
sys.exit(int(abs(found / DRILLED - 1) > 0.1))
