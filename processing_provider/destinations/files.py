"""Puts finished files and GeoPackage tables in their places, and notices when writing has failed."""

from __future__ import annotations

import errno
import os
import shutil
from pathlib import Path

from osgeo import gdal

from ..gdal_errors import gdal_errors

# Statistics, overviews, indexes and types of the file being replaced, which would be wrong for the new one.
_STALE_ENDINGS = (".aux.xml", ".ovr", "-wal", "-shm")
_STALE_SIBLINGS = {".shp": (".qix", ".sbn", ".sbx", ".prj", ".qpj"), ".csv": (".csvt",)}
_SPARE_BYTES = 65_536


def check_room(folder: Path) -> None:
    """Some formats lose their last bytes to a full disk and say nothing. A file that can still grow lost none."""
    for path in folder.iterdir():
        size = path.stat().st_size
        with path.open("ab") as file:
            file.write(bytes(_SPARE_BYTES))
            file.flush()
            file.truncate(size)


def replace_file(staged: Path, final: Path) -> None:
    """Move a file, and all else in its folder, over the final one."""
    # The main file goes first, so that nothing has changed if another program has it locked.
    fresh = sorted(staged.parent.iterdir(), key=lambda file: file != staged)
    stale = [final.with_name(final.name + ending) for ending in _STALE_ENDINGS]
    stale += [final.with_suffix(suffix) for suffix in _STALE_SIBLINGS.get(final.suffix.lower(), ())]
    for file in fresh:
        file.replace(final.with_name(file.name))
    for file in set(stale) - {final.with_name(file.name) for file in fresh}:
        file.unlink(missing_ok=True)


def replace_table(staged: Path, package: Path, table: str) -> None:
    """Copy a GeoPackage's only layer into another, in one transaction, and keep that one's other layers."""
    # The spatial index is built after the transaction, too late to undo it, so there must be room for both.
    if shutil.disk_usage(package.parent).free < 2 * staged.stat().st_size:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    is_new = not package.exists()
    target = staged.with_name("new-" + staged.name) if is_new else package
    options = ["-f", "GPKG", "-nln", table, "-preserve_fid", "-ds_transaction", "-gt", "unlimited"]
    with gdal_errors():
        gdal.VectorTranslate(str(target), str(staged), options=options + ([] if is_new else ["-overwrite"]))
    if is_new:
        target.replace(package)
