"""Gives fields names that their format can hold, so that no driver renames or drops one unseen."""

from __future__ import annotations

from collections.abc import Iterable

from ...algorithms.notation.field_names import distinct_names
from ..run import Run


def free_names(run: Run, output: str, wanted: Iterable[str], keyed: bool) -> list[str]:
    """A distinct name, in any case, for each wanted one. `keyed` says that a `fid` can be the table's key."""
    suffix = run.destinations.suffix(output)
    fitted = _for_dbf if suffix in (".shp", ".dbf") else _for_others
    reserved = set() if suffix != ".gpkg" else {"geom"} if keyed else {"geom", "fid"}
    return distinct_names(list(wanted), output, run.journal, reserved, fitted)


def _for_dbf(name: str, ending: str) -> str:
    """GDAL would drop a space at the end, and replace a colon."""
    return (_cut(name, 10 - len(ending)) + ending).rstrip().replace(":", "_")


def _for_others(name: str, ending: str) -> str:
    return _cut(name, 255 - len(ending)) + ending


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode(errors="ignore")
