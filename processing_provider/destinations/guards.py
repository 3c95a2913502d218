"""Finds out before the work, rather than after it, that an output cannot or must not be written."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from itertools import combinations, product
from pathlib import Path

from osgeo import gdal

from ...algorithms.runtime.errors import InputError
from .files import hidden_folder, is_held
from .places import Place
from .sidecars import listed_files, own_files, parts_of, stranger_among


def check_apart(places: Mapping[str, Place]) -> None:
    for (first, one), (second, other) in combinations(places.items(), 2):
        if _meet(_pieces(one), _pieces(other)):
            raise InputError(f"{first} and {second} are the same file or table. Give each its own.")


def check_spared(name: str, source: Place, places: Mapping[str, Place]) -> None:
    """Refuse to write over any file or table that the input `name` is read from."""
    taken = {output: place for output, place in places.items() if any(map(Path.exists, parts_of(place.path)))}
    read = _pieces(source)
    if taken and source.path.suffix.lower() == ".vrt":
        sources = listed_files(source.path, gdal.OF_RASTER | gdal.OF_VECTOR)
        read += [piece for file in sources for piece in _pieces(Place(file))]
    for output, place in taken.items():
        if _meet(_pieces(place), read):
            raise InputError(f"{output} would replace the data of {name}. Choose another file or table.")


def check_writable(places: Mapping[str, Place], loaded: Collection[str]) -> None:
    """The files of the `loaded` outputs are open in the project, which will let go of them."""
    for name, place in places.items():
        path = place.path
        if path.exists() and not path.is_file():
            raise InputError(f"{name} is not a file. Give it a file's path.")
        path.parent.mkdir(parents=True, exist_ok=True)
        hidden_folder(path).rmdir()
        own = own_files(path)
        refuse_strangers(name, parts_of(path), own)
        for file in own:
            if not os.access(file, os.W_OK):
                raise InputError(f"{file} is read-only. Allow writing to it, or give {name} another file.")
            if not place.table and name not in loaded and is_held(file):
                raise InputError(f"{file} is open in a program. Close it there, or give {name} another file.")


def refuse_strangers(name: str, needed: list[Path], own: list[Path]) -> None:
    if stranger := stranger_among(needed, own):
        raise InputError(
            f"{name} needs a file called {stranger.name}, and the one that is there belongs to other data. Give "
            f"{name} another name, or move that file."
        )


def _pieces(place: Place) -> list[Place]:
    return [place, *map(Place, parts_of(place.path)[1:])]


def _meet(some: list[Place], others: list[Place]) -> bool:
    return any(one.overlaps(other) for one, other in product(some, others))
