"""What Jazida's rasters record about themselves. It is stored in users' files: never change it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..space.tiles import Levels

NO_DATA = float(np.finfo(np.float32).min)
TITLE_KEY = "JAZIDA_TITLE_OF_{output}"  # Processing names a temporary file after its output
LEVELS_KEY = "JAZIDA_LEVELS"  # the bottom, height and count of a 3D raster's levels
COUNT_KEY = "JAZIDA_REALIZATIONS"
PROPORTIONS_KEY = "JAZIDA_PROPORTIONS"  # of the classes, among the declustered samples
CLASS_KEY = "JAZIDA_CLASS_{number}"  # whose each of those is
CLASS_NAMES_KEY = "JAZIDA_CLASS_NAMES"  # of the numbers from 1 in a raster of classes, as a JSON list
SUPPORT_KEY = "JAZIDA_SUPPORT"  # the support field
REMOTE_KEY = "JAZIDA_REMOTE_CELLS"  # see remoteness.py
# In a band's name, these come before the level's elevation and the realization's number.
LEVEL_MARK, NUMBER_MARK = ", z = ", " #"


@dataclass(frozen=True)
class Realizations:
    """So many realizations of some variables. They run realization by realization, and within one by part."""

    parts: Sequence[str]
    count: int

    @classmethod
    def of_raster(cls, names: Sequence[str], metadata: Mapping[str, str]) -> Realizations | None:
        """What a raster with these names holds, or None if they are not those of realizations.

        The names give the count, since other tools copy the metadata even when they keep only some of the bands.
        """
        if COUNT_KEY not in metadata and any(key.startswith(TITLE_KEY.format(output="")) for key in metadata):
            return None  # an estimate, whose parts or classes may be named like "mesh #100"
        stems, _, numbers = zip(*(name.rpartition(NUMBER_MARK) for name in names))
        parts = tuple(dict.fromkeys(stems))
        count = len(names) // len(parts)
        if all(stems) and all(map(str.isdigit, numbers)) and stems == parts * count:
            return cls(parts, count)
        return None

    @property
    def names(self) -> list[str]:
        return [f"{part}{NUMBER_MARK}{number}" for number in range(1, self.count + 1) for part in self.parts]

    @property
    def fields(self) -> list[str]:
        stems = self.parts if len(self.parts) > 1 else ["sim"]
        return [f"{stem}_{number}" for number in range(1, self.count + 1) for stem in stems]

    @property
    def metadata(self) -> dict[str, str]:
        return {COUNT_KEY: str(self.count)}

    def positions(self, part: int) -> range:
        """Where one part's realizations stand among the names."""
        return range(part, self.count * len(self.parts), len(self.parts))


def level_endings(levels: Levels) -> list[str]:
    """How the names of a 3D variable's bands end."""
    return [f"{LEVEL_MARK}{z:.10g}" for z in levels.centres]


def class_names_metadata(names: Sequence[str]) -> dict[str, str]:
    """GDAL keeps its own category names in a second file, which may be lost or be left from another raster."""
    return {CLASS_NAMES_KEY: json.dumps(list(names))}


def recorded_categories(metadata: Mapping[str, str]) -> list[str]:
    """The name of each number from 0. The first release recorded none."""
    try:
        return ["", *map(str, json.loads(metadata[CLASS_NAMES_KEY]))]
    except (KeyError, TypeError, ValueError):
        return []


def class_metadata(names: Sequence[str], proportions: np.ndarray) -> dict[str, str]:
    """What gives dynamic classification the samples' proportions."""
    classes = {CLASS_KEY.format(number=number): name for number, name in enumerate(names, 1)}
    return {PROPORTIONS_KEY: " ".join(map(str, proportions.tolist())), **classes}


def recorded_proportions(names: Sequence[str], metadata: Mapping[str, str]) -> np.ndarray | None:
    """Found by name, since other tools rearrange bands. For a single band: without its class, and with it."""
    shares = map(float, metadata.get(PROPORTIONS_KEY, "").split())
    recorded = {metadata.get(CLASS_KEY.format(number=n)): share for n, share in enumerate(shares, 1)}
    if len(names) == 1 and names[0] in recorded:
        return np.array([1 - recorded[names[0]], recorded[names[0]]])
    is_whole = len(names) == len(recorded) and set(names) == set(recorded)
    return np.array([recorded[name] for name in names]) if is_whole else None
