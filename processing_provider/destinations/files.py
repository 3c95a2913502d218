"""Puts finished files and GeoPackage tables in their places, all or none, and notices when writing has failed."""

from __future__ import annotations

import errno
import os
import shutil
import time
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path

from osgeo import gdal

from ..gdal_errors import gdal_errors

_SPARE_BYTES = 65_536
_PAUSES = (
    0.05,
    0.2,
    0.5,
    1.0,
)  # in seconds: a map that is being drawn, or a virus scanner, soon lets go of a file


def hidden_folder(beside: Path) -> Path:
    # Not mkdtemp. On Windows its files would stay unreadable to colleagues after they are moved, and
    # where it may not write, it tries two billion names.
    folder = beside.with_name(f".jazida-{uuid.uuid4().hex[:12]}")
    folder.mkdir()
    return folder


def is_held(file: Path) -> bool:
    """Windows refuses to rename a file that is open, even to its own name. Elsewhere this does nothing."""
    try:
        file.replace(file)
    except PermissionError:
        return True
    return False


def check_room(folder: Path) -> None:
    """Some formats lose their last bytes to a full disk and say nothing. A file that can still grow lost none."""
    for path in folder.iterdir():
        size = path.stat().st_size
        with path.open("ab") as file:
            file.write(bytes(_SPARE_BYTES))
            file.flush()
            file.truncate(size)


class Replacement:
    """Changes on disk that are all undone, the last first, if the `with` block fails."""

    def __init__(self) -> None:
        self._undo = ExitStack()
        self._kept: list[Path] = []  # folders of what has been replaced

    def __enter__(self) -> Replacement:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if error is not None:
            self._undo.close()  # should even this fail, the earlier results stay in their hidden folders
        for folder in self._kept:
            shutil.rmtree(folder, ignore_errors=True)

    def remove(self, files: list[Path]) -> None:
        """Files of one folder."""
        if files:
            aside = self._aside(files[0])
            for file in filter(os.path.lexists, files):
                self.move(file, aside / file.name)

    def move(self, source: Path, target: Path) -> None:
        _rename(source, target)
        self._undo.callback(_rename, target, source)

    def put_table(self, staged: Path, package: Path, table: str, is_last: bool) -> None:
        """Copy a GeoPackage's only layer into another, and keep that one's other layers."""
        if not package.exists():
            _copy_table(staged, new := self._aside(package) / package.name, table)
            self.move(new, package)
        elif is_last:  # its own transaction is enough
            _copy_table(staged, package, table)
        elif _has_table(package, table):
            _copy_table(package, earlier := self._aside(package) / package.name, table, only=[table])
            _copy_table(staged, package, table)
            self._undo.callback(_copy_table, earlier, package, table)
        else:
            _copy_table(staged, package, table)
            self._undo.callback(_drop_table, package, table)

    def _aside(self, path: Path) -> Path:
        self._kept.append(hidden_folder(path))
        return self._kept[-1]


def _rename(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _copy_table(source: Path, package: Path, table: str, only: list[str] | None = None) -> None:
    """In one transaction."""
    # The spatial index is built after the transaction, too late to undo it, so there must be room for both.
    if not only and shutil.disk_usage(package.parent).free < 2 * source.stat().st_size:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    options = ["-f", "GPKG", "-nln", table, "-preserve_fid", "-ds_transaction", "-gt", "unlimited"]
    with gdal_errors():
        if package.exists():
            # Given only the name of a file that it cannot open, GDAL would make the whole file anew.
            gdal.VectorTranslate(_opened(package), str(source), options=[*options, "-overwrite"])
        else:
            gdal.VectorTranslate(str(package), str(source), options=[*options, *(only or [])])


def _has_table(package: Path, table: str) -> bool:
    with gdal_errors():
        dataset = _opened(package)
        return dataset.GetLayerByName(table) is not None


def _drop_table(package: Path, table: str) -> None:
    with gdal_errors():
        _opened(package).DeleteLayer(table)


def _opened(package: Path) -> gdal.Dataset:
    return gdal.OpenEx(str(package), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
