"""Tells which files beside an output belong to it, and may be replaced with it, and which are somebody else's."""

from __future__ import annotations

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from osgeo import gdal

from ..gdal_errors import gdal_errors
from .places import folded, same_file

# Statistics, masks, overviews and journals. They bear the file's whole name, so they can be no other's.
_ENDINGS = (".aux.xml", ".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr", ".vat.dbf", "-wal", "-shm", "-journal")
# What a format writes or reads under the file's stem. GDAL lists only some, and only of a file that it can open.
_PARTS = {
    ".shp": (".shx", ".dbf", ".cpg", ".prj", ".qpj", ".qix", ".sbn", ".sbx"),
    ".csv": (".csvt",),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}
_SIGNATURE = "<!-- Jazida replaces this style with its raster, unless it has been changed. {digest} -->\n"
# The first release signed nothing. QGIS itself never saves a style with only a renderer in it.
_FIRST_STYLE = re.compile(
    r'<!DOCTYPE qgis>\s*<qgis( version="[^"]*"| styleCategories="Symbology"){2}>\s*<pipe>\s*'
    r"<rasterrenderer .*</rasterrenderer>\s*</pipe>\s*</qgis>\s*",
    re.DOTALL,
)


def parts_of(path: Path) -> list[Path]:
    """The files, there or not, that a dataset of this name is read from."""
    return [path, *(path.with_suffix(suffix) for suffix in _PARTS.get(path.suffix.lower(), ()))]


def listed_files(path: Path, kind: int = gdal.OF_RASTER) -> list[Path]:
    """What GDAL reads for a dataset, such as a world file or a mosaic's tiles. Nothing, if it cannot open it."""
    names: list[str] = []
    with suppress(OSError), gdal_errors():
        dataset = gdal.OpenEx(str(path), kind)
        names = (dataset and dataset.GetFileList()) or []
    return [Path(name) for name in names]


def own_files(path: Path) -> list[Path]:
    """The files that go when this one is replaced, starting with itself. Left, they would describe the new one."""
    files = [path.with_name(path.name + ending) for ending in _ENDINGS]
    if path.exists():
        parts = {folded(part.name) for part in parts_of(path)}
        if path.suffix.lower() in (".tif", ".tiff"):
            parts |= {folded(file.name) for file in listed_files(path) if _is_named_after(file, path)}
        neighbours = [file for file in path.parent.iterdir() if _is_named_after(file, path)]
        neighbours = [file for file in neighbours if file.is_file() and not same_file(file, path)]
        # GDAL finds a part in capitals too. Another raster may share one: soils.prj serves soils.asc as well.
        found = [file for file in neighbours if folded(file.name) in parts]
        others = [file for file in neighbours if found and file not in found + files]
        shared = {folded(file.name) for other in others for file in listed_files(other)}
        files = [path, *files, *(file for file in found if folded(file.name) not in shared)]
    return [file for file in dict.fromkeys(files) if file.exists()]


def stranger_among(files: list[Path], own: list[Path]) -> Path | None:
    """The first of some files that is there, and is none of the `own`."""
    there = (file for file in files if os.path.lexists(file))
    return next((file for file in there if not any(same_file(file, each) for each in own)), None)


def style_of(raster: Path) -> Path:
    """QGIS applies it whenever the raster is opened, and to any other layer of that stem."""
    return raster.with_suffix(".qml")


def write_style(raster: Path, style: str) -> None:
    style_of(raster).write_text(_signed(style, raster), encoding="utf-8")


def may_write_style(raster: Path) -> bool:
    """Only over one that Jazida wrote for this raster, and that nobody has changed since."""
    path = style_of(raster)
    if not path.is_file():
        return not os.path.lexists(path)
    text = path.read_text(encoding="utf-8", errors="replace")
    if _FIRST_STYLE.fullmatch(text):
        return _is_jazidas(raster)
    return text == _signed(text.rpartition("<!--")[0], raster)


def _signed(style: str, raster: Path) -> str:
    digest = hashlib.sha256((raster.suffix.lower() + style).encode()).hexdigest()
    return style + _SIGNATURE.format(digest=digest[:16])


def _is_jazidas(raster: Path) -> bool:
    keys: list[str] = []
    with suppress(OSError), gdal_errors():
        dataset = gdal.OpenEx(str(raster), gdal.OF_RASTER)
        keys = dataset.GetMetadata() if dataset else []
    return any(key.startswith("JAZIDA_") for key in keys)


def _is_named_after(file: Path, path: Path) -> bool:
    return folded(file.name).startswith(folded(path.stem) + ".")
