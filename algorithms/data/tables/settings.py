"""What the user can settle about a file. Whatever is blank is found from the file itself."""

from __future__ import annotations

from dataclasses import dataclass

from ..assays import Negatives


@dataclass(frozen=True)
class Settings:
    axes: tuple[str, str] | None = None  # the names of the X and Y columns
    geographic: bool | None = None  # whether the given CRS is in degrees
    sheet: str | None = None
    encoding: str | None = None
    decimal_mark: str | None = None
    missing_value: float | None = None
    negatives: Negatives = Negatives.KEEP
    units_in_names: bool = False
    merge: bool = True
    id_field: str | None = None
    method_fields: tuple[str, ...] = ()
