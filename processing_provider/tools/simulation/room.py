"""Refuses realizations that could not be stored, before any are made."""

from __future__ import annotations

import shutil
import tempfile
from collections import Counter
from pathlib import Path

from ....algorithms.runtime.errors import InputError
from ....algorithms.simulation.spool import IN_MEMORY_BYTES
from ...run import Run

VALUE_BYTES = 4  # noise hardly compresses
FEATURE_BYTES, FIELD_BYTES = 60, 9
TEXT_FIELD_BYTES = {".shp": 24, ".csv": 18, ".geojson": 30}
MOST_FIELDS = {".shp": 255, ".gpkg": 1998, ".sqlite": 1998}


def check_fields(run: Run, count: int) -> None:
    most = MOST_FIELDS.get(run.destinations.suffix("OUTPUT_POINTS"), count)
    if count > most:
        raise InputError(
            f"OUTPUT_POINTS would have {count:,} fields, and its format holds {most:,}. Use fewer REALIZATIONS, or a "
            "CSV file."
        )


def check_disks(run: Run, cells: int, points: int, columns: int, scratch: list[int]) -> None:
    """OUTPUT gets the `cells` and OUTPUT_POINTS the `points`. `scratch` has the bytes of each spool."""
    field = TEXT_FIELD_BYTES.get(run.destinations.suffix("OUTPUT_POINTS"), FIELD_BYTES)
    needs = [
        (run.destinations.folder("OUTPUT"), cells * columns * VALUE_BYTES),
        (run.destinations.folder("OUTPUT_POINTS"), points * (FEATURE_BYTES + columns * field)),
        (Path(tempfile.gettempdir()), sum(size for size in scratch if size > IN_MEMORY_BYTES)),
    ]
    by_disk: Counter[int] = Counter()
    for folder, size in needs:
        if folder:
            by_disk[folder.stat().st_dev] += size
    for folder, size in needs:
        if folder and size and (needed := by_disk[folder.stat().st_dev]) > shutil.disk_usage(folder).free:
            raise InputError(
                f"The realizations and their scratch files need at least {needed / 1e9:,.1f} GB on the disk of "
                f"{folder}, which has {shutil.disk_usage(folder).free / 1e9:,.1f} GB free. Use fewer REALIZATIONS or "
                "larger cells, or make room."
            )
