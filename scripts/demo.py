"""Kriges cadmium in the Jura survey through qgis_process, in a throw-away profile. Usage: demo.py FOLDER"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from package import PLUGIN, build_zip
from qgis_profile import Profile


def demo(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    raster, picture, report = (folder / f"jura_cd.{suffix}" for suffix in ("tif", "png", "html"))
    with tempfile.TemporaryDirectory() as scratch:
        profile = Profile(Path(scratch))
        profile.install_zip(build_zip(Path(scratch)))
        samples = profile.plugins / PLUGIN / "resources" / "jura.gpkg"
        log = profile.run(
            "jazida:ordinarykriging",
            INPUT=samples,
            FIELD="Cd",
            OUTPUT=raster,
            VARIANCE=folder / "jura_cd_variance.tif",
            REPORT=report,
        )
        profile.draw_map(raster, samples, "Cd (mg/kg)", picture)
    print(f"{log}\nGeoTIFF: {raster}\nMap:     {picture}\nReport:  {report}")


if __name__ == "__main__":
    demo(Path(sys.argv[1]).resolve())
