"""How realizations are named in rasters and point layers, and how a raster's names are read back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

COUNT_KEY = "JAZIDA_REALIZATIONS"  # stored in users' files
NUMBER_MARK = " #"


@dataclass(frozen=True)
class Realizations:
    """So many realizations of some variables. They run realization by realization, and within one by part."""

    parts: Sequence[str]
    count: int

    @classmethod
    def named(cls, names: Sequence[str]) -> Realizations | None:
        """What a raster with these names holds, or None if they are not those of realizations.

        The names decide, since other tools copy the metadata even when they keep only some of the bands.
        """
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
