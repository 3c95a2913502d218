"""Finds out before the work, rather than after it, that an output cannot or must not be written."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from itertools import combinations, product
from pathlib import Path

from osgeo import gdal

from ...algorithms.errors import InputError
from ..translation import tr
from .files import hidden_folder, is_held
from .places import Place
from .sidecars import listed_files, own_files, parts_of, stranger_among


def check_apart(places: Mapping[str, Place]) -> None:
    for (first, one), (second, other) in combinations(places.items(), 2):
        if _meet(_pieces(one), _pieces(other)):
            message = tr("{first} and {second} are the same file or table. Give each its own.")
            raise InputError(message.format(first=first, second=second))


def check_spared(name: str, source: Place, places: Mapping[str, Place]) -> None:
    """Refuse to write over any file or table that the input `name` is read from."""
    taken = {output: place for output, place in places.items() if any(map(Path.exists, parts_of(place.path)))}
    read = _pieces(source)
    if taken and source.path.suffix.lower() == ".vrt":
        sources = listed_files(source.path, gdal.OF_RASTER | gdal.OF_VECTOR)
        read += [piece for file in sources for piece in _pieces(Place(file))]
    for output, place in taken.items():
        if _meet(_pieces(place), read):
            message = tr("{output} would replace the data of {name}. Choose another file or table.")
            raise InputError(message.format(output=output, name=name))


def check_writable(places: Mapping[str, Place], loaded: Collection[str]) -> None:
    """The files of the `loaded` outputs are open in the project, which will let go of them."""
    for name, place in places.items():
        path = place.path
        if path.exists() and not path.is_file():
            raise InputError(tr("{name} is not a file. Give it a file's path.").format(name=name))
        path.parent.mkdir(parents=True, exist_ok=True)
        hidden_folder(path).rmdir()
        own = own_files(path)
        refuse_strangers(name, parts_of(path), own)
        for file in own:
            if not os.access(file, os.W_OK):
                message = tr("{path} is read-only. Allow writing to it, or give {name} another file.")
                raise InputError(message.format(path=file, name=name))
            if not place.table and name not in loaded and is_held(file):
                message = tr("{path} is open in a program. Close it there, or give {name} another file.")
                raise InputError(message.format(path=file, name=name))


def refuse_strangers(name: str, needed: list[Path], own: list[Path]) -> None:
    if stranger := stranger_among(needed, own):
        message = tr(
            "{name} needs a file called {file}, and the one that is there belongs to other data. Give {name} "
            "another name, or move that file."
        )
        raise InputError(message.format(name=name, file=stranger.name))


def _pieces(place: Place) -> list[Place]:
    return [place, *map(Place, parts_of(place.path)[1:])]


def _meet(some: list[Place], others: list[Place]) -> bool:
    return any(one.overlaps(other) for one, other in product(some, others))
