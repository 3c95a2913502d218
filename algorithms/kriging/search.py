"""What the user asks of a neighbour search, and the limits that follow from it for a set of samples."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..errors import InputError

MAX_GLOBAL = 5000  # one system for all targets: 200 MB, and a second or two to factorize
MAX_LOCAL = 1000  # a system for each target
ALL_BY_DEFAULT = 1000
TOO_MANY_REMEDY = "Set MAX_NEIGHBOURS to about 48, which gives nearly the same map, or leave it blank."


@dataclass(frozen=True)
class Search:
    """`max_neighbours` is chosen for the data when None, and unlimited when 0. A radius of None is unlimited."""

    max_neighbours: int | None = None
    min_neighbours: int = 1
    radius: float | None = None
    vertical_radius: float | None = None
    sectors: int = 1
    max_per_sector: int | None = None
    min_sectors: int = 1

    def __post_init__(self) -> None:
        if self.sectors not in (1, 4, 8):
            raise InputError(f"SECTORS is {self.sectors}. It must be 1, 4 or 8.")
        if self.min_sectors > self.sectors:
            raise InputError(
                f"MIN_SECTORS ({self.min_sectors}) is more than SECTORS ({self.sectors}), so no cell could be "
                "estimated. Lower the first or raise the second."
            )

    @property
    def is_restricted(self) -> bool:
        """Whether anything but a count decides which samples a target uses."""
        return bool(self.radius or self.vertical_radius) or self.sectors > 1

    def limit(self, sample_count: int) -> int:
        """The most samples that one target uses."""
        if self.max_per_sector:
            wanted = min(self.max_neighbours or sample_count, self.sectors * self.max_per_sector)
        elif self.max_neighbours is not None:
            wanted = self.max_neighbours or sample_count
        elif sample_count <= ALL_BY_DEFAULT and not self.is_restricted:
            wanted = sample_count
        else:
            wanted = max(48 if sample_count <= 20_000 else 32, self.min_neighbours)
        return min(wanted, sample_count)

    def sector_limit(self, sample_count: int) -> int:
        if self.max_per_sector or self.max_neighbours == 0:
            return min(self.max_per_sector or sample_count, self.limit(sample_count))
        return math.ceil((self.max_neighbours or self.limit(sample_count)) / self.sectors)

    def is_global(self, sample_count: int) -> bool:
        return self.limit(sample_count) == sample_count and not self.is_restricted

    def for_variables(self, sample_counts: Sequence[int]) -> Search:
        """The search to apply to each of several variables, whose neighbours all enter one system."""
        search, variables = self, len(sample_counts)
        fits_at_once = sum(sample_counts) <= 2 * ALL_BY_DEFAULT and max(sample_counts) <= ALL_BY_DEFAULT
        if variables > 1 and self.max_neighbours is None and not self.max_per_sector:
            share = max(64 // variables, 12, self.min_neighbours)
            search = replace(self, max_neighbours=0 if fits_at_once and not self.is_restricted else share)
        rows = sum(search.limit(count) for count in sample_counts)
        allowed = MAX_GLOBAL if all(search.is_global(count) for count in sample_counts) else MAX_LOCAL
        # Within a radius, the count is known only when the search runs.
        if rows > allowed and not (self.radius or self.vertical_radius):
            raise InputError(
                f"{rows:,} neighbours for each cell are too many: {allowed:,} are allowed. {TOO_MANY_REMEDY}"
            )
        return search

    def check(self, sample_count: int) -> None:
        """Refuse, before any work, a search that cannot be met or would not finish."""
        limit = self.limit(sample_count)
        least = max(self.min_neighbours, self.min_sectors)
        if least > limit:
            raise InputError(
                f"The search needs at least {least:,} samples but can use only {limit:,} of the {sample_count:,}, "
                "so no cell could be estimated. Lower MIN_NEIGHBOURS or MIN_SECTORS, or raise MAX_NEIGHBOURS."
            )
        self.for_variables([sample_count])

    def describe(self, sample_count: int) -> str:
        if self.is_global(sample_count):
            return f"Each estimate uses all {sample_count:,} samples."
        parts = [f"Each estimate uses up to {self.limit(sample_count):,} of the nearest samples"]
        if self.sectors > 1:
            parts.append(f"at most {self.sector_limit(sample_count):,} in each of {self.sectors} sectors")
        if self.radius:
            parts.append(f"within {self.radius:g} along the model's main direction")
        if self.vertical_radius:
            parts.append(f"within {self.vertical_radius:g} vertically")
        return ", ".join(parts) + "."
