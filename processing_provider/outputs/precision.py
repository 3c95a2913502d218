"""Notices numbers that are too large or too small for the way in which a format stores them."""

from __future__ import annotations

import numpy as np

from ...algorithms.runtime.journal import Journal

# Below this, values a millionth of the largest would begin to lose their digits in single precision.
_SINGLE_RANGE = 1e-32, 1e38
# These formats keep 15 decimals: below 1e-10, that is five digits or fewer. A Shapefile has 24 characters in all.
_DECIMAL_RANGES = {".shp": (1e-10, 1e22), ".dbf": (1e-10, 1e22), ".ods": (1e-10, np.inf)}


def magnitudes(values: np.ndarray) -> np.ndarray:
    """The largest finite size in each row, or 0."""
    sizes = np.abs(values).reshape(len(values), -1)
    return sizes.max(axis=1, initial=0.0, where=np.isfinite(sizes)).astype(float)


def fit_single(largest: np.ndarray) -> bool:
    """Whether single precision can hold variables of these magnitudes."""
    return bool((((largest > _SINGLE_RANGE[0]) & (largest < _SINGLE_RANGE[1])) | (largest == 0)).all())


class DecimalFields:
    """Watches the rows that go to a layer. A number with too many digits would be cut short, so it becomes NULL."""

    def __init__(self, suffix: str, names: dict[int, str]) -> None:
        """`names` has the fields of real numbers, by their places in a row."""
        self._least, self._most = _DECIMAL_RANGES.get(suffix, (0.0, np.inf))
        self._names = names if suffix in _DECIMAL_RANGES else {}
        self._largest = dict.fromkeys(self._names, 0.0)

    def fitted(self, row: list) -> list:
        for place, largest in self._largest.items():
            size = abs(row[place]) if isinstance(row[place], float) else 0.0
            if size > largest:
                self._largest[place] = size
            if size > self._most:
                row[place] = None
        return row

    def warn(self, output: str, journal: Journal) -> None:
        too_small = (
            "The numbers in {fields} are too small for the format of {output}, and were rounded, perhaps to 0. "
            "Write a GeoPackage, or use a smaller unit."
        )
        too_large = (
            "Some numbers in {fields} are too large for the format of {output}, and were left blank. Write a "
            "GeoPackage, or use a larger unit."
        )
        for message, low, high in ((too_small, 0.0, self._least), (too_large, self._most, np.inf)):
            if names := [self._names[place] for place, size in self._largest.items() if low < size <= high]:
                fields = ", ".join(names[:8]) + ("…" if len(names) > 8 else "")
                journal.warn(message.format(fields=fields, output=output))
