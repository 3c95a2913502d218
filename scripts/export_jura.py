"""Exports the Jura survey from R's gstat to resources/jura.gpkg and tests/fixtures/jura.csv.

Needs Debian's r-cran-gstat. Run it with the Python that QGIS uses.
"""

from __future__ import annotations

import io
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
from osgeo import gdal, ogr, osr

ROOT = Path(__file__).resolve().parents[1]
SWISS_GRID = 2056  # CH1903+ / LV95
METALS = ["Cd", "Co", "Cr", "Cu", "Ni", "Pb", "Zn"]
R_PROGRAM = """
data(jura, package = "gstat")
both <- rbind(cbind(jura.pred, validation = FALSE), cbind(jura.val, validation = TRUE))
write.csv(both, row.names = FALSE)
"""


def reference_system(code: int) -> osr.SpatialReference:
    system = osr.SpatialReference()
    system.ImportFromEPSG(code)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def swiss_coordinates(table: pd.DataFrame) -> np.ndarray:
    """The survey's own grid, shifted onto gstat's georeferencing.

    A plain shift keeps every distance and direction, so published variograms still hold.
    """
    to_swiss = osr.CoordinateTransformation(reference_system(4326), reference_system(SWISS_GRID))
    georeferenced = np.array(to_swiss.TransformPoints(table[["long", "lat"]].to_numpy().tolist()))[:, :2]
    local = np.round(1000 * table[["Xloc", "Yloc"]].to_numpy(), 6)
    shift = np.round((georeferenced - local).mean(axis=0))
    misfit = np.hypot(*(local + shift - georeferenced).T)
    print(f"Shifted by {shift} m. Misfit to gstat: mean {misfit.mean():.1f} m, most {misfit.max():.1f} m.")
    return local + shift


def write_geopackage(table: pd.DataFrame, path: Path) -> None:
    gdal.SetConfigOption("OGR_CURRENT_DATE", "1997-01-01T00:00:00.000Z")  # the same bytes on every export
    path.unlink(missing_ok=True)
    package = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = package.CreateLayer("jura", reference_system(SWISS_GRID), ogr.wkbPoint)
    table = table.assign(Set=np.where(table["validation"], "validation", "prediction"))
    fields = {
        name: ogr.OFTReal if name in METALS else ogr.OFTString for name in [*METALS, "Rock", "Landuse", "Set"]
    }
    for name, kind in fields.items():
        layer.CreateField(ogr.FieldDefn(name, kind))
    layer.StartTransaction()
    for row, (x, y) in zip(table.to_dict("records"), swiss_coordinates(table)):
        feature = ogr.Feature(layer.GetLayerDefn())
        for name in fields:
            feature.SetField(name, row[name])
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT ({x} {y})"))
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def main() -> None:
    ogr.UseExceptions()
    exported = subprocess.run(["Rscript", "-e", R_PROGRAM], check=True, stdout=subprocess.PIPE, text=True)
    table = pd.read_csv(io.StringIO(exported.stdout))
    table.drop(columns=["long", "lat"]).to_csv(ROOT / "tests" / "fixtures" / "jura.csv", index=False)
    write_geopackage(table, ROOT / "resources" / "jura.gpkg")


if __name__ == "__main__":
    main()
