"""Gives fields names that their format can hold, so that no driver renames or drops one unseen."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from ..run import Run
from ..translation import tr


def free_names(run: Run, output: str, wanted: Iterable[str], keyed: bool) -> list[str]:
    """A distinct name, in any case, for each wanted one. `keyed` says that a `fid` can be the table's key."""
    wanted, suffix = list(wanted), run.destinations.suffix(output)
    fitted = _for_dbf if suffix in (".shp", ".dbf") else _for_others
    taken = set() if suffix != ".gpkg" else {"geom"} if keyed else {"geom", "fid"}
    names: dict[int, str] = {}
    # Names that can stay as they are come first, so that none is displaced by another's new name.
    for index, name in enumerate(wanted):
        if name == fitted(name, "") and name.casefold() not in taken:
            names[index] = name
            taken.add(name.casefold())
    for index, name in enumerate(wanted):
        if index in names:
            continue
        endings = ("" if number == 1 else f"_{number}" for number in count(1))
        candidates = (fitted(name, ending) for ending in endings)
        names[index] = next(candidate for candidate in candidates if candidate.casefold() not in taken)
        taken.add(names[index].casefold())
        message = tr(
            "In {output}, the field {name} is called {actual}, because its name is taken or does not fit the format."
        )
        run.journal.note(message.format(output=output, name=name, actual=names[index]))
    return [names[index] for index in range(len(wanted))]


def _for_dbf(name: str, ending: str) -> str:
    """GDAL would drop a space at the end, and replace a colon."""
    return (_cut(name, 10 - len(ending)) + ending).rstrip().replace(":", "_")


def _for_others(name: str, ending: str) -> str:
    return _cut(name, 255 - len(ending)) + ending


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode(errors="ignore")
