"""A model of several variables as a JSON file. docs/models.md defines the format.

Every release must open every earlier version: tests/fixtures/coregionalization_v1.json is never regenerated.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...runtime.errors import InputError
from ..coregionalization import Coregionalization
from ..model import Structure
from .json_entry import Entry
from .model_file import Origin, describe_structure, read_structure, write_document

KIND = "coregionalization"


def coregionalization_to_json(model: Coregionalization, names: Sequence[str], origin: Origin) -> str:
    nugget, *matrices = model.sills.tolist()
    structures = [{**describe_structure(s), "sill": matrix} for s, matrix in zip(model.structures, matrices)]
    return write_document(
        KIND, origin, {"variables": list(names), "nugget": nugget, "structures": structures}
    )


def read_coregionalization(entry: Entry) -> tuple[Coregionalization, list[str]]:
    """The model in a document's `model` entry, and the names of its variables."""
    entry.allow(["variables", "nugget", "structures"])
    names = [item.text() for item in entry["variables"].items()]
    if not names or len(set(names)) < len(names):
        raise entry["variables"].error("It must name each variable once.")
    items = entry["structures"].items()
    sills = [
        _read_matrix(matrix, len(names)) for matrix in (entry["nugget"], *(item["sill"] for item in items))
    ]
    structures = tuple(map(_read_shape, items))
    try:
        return Coregionalization(structures, np.array(sills)), names
    except InputError as problem:
        raise entry.error(str(problem)) from None


def matched(model: Coregionalization, names: Sequence[str], wanted: Sequence[str]) -> Coregionalization:
    """The model of the `wanted` variables, found among its `names`. Case matters only between Co and CO."""
    places = []
    for name in wanted:
        found = [k for k, own in enumerate(names) if own == name] or [
            k for k, own in enumerate(names) if own.casefold() == name.casefold() and own not in wanted
        ]
        if not found or found[0] in places:
            raise InputError(
                f"The model has no variable called '{name}'. It has {', '.join(names)}, and this run needs "
                f"{', '.join(wanted)}. Rename them in the model, or leave it blank to have one fitted."
            )
        places.append(found[0])
    return model.take(places)


def _read_shape(entry: Entry) -> Structure:
    return read_structure(Entry({**entry.value, "sill": 1.0}, entry.place))


def _read_matrix(entry: Entry, size: int) -> list[list[float]]:
    rows = [[cell.number() for cell in row.items()] for row in entry.items()]
    if [len(row) for row in rows] != [size] * size:
        raise entry.error(f"It must be {size} rows of {size} numbers, one for each variable.")
    return rows
