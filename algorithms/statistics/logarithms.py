"""The logarithms of a variable."""

from __future__ import annotations

import numpy as np

from ..runtime.errors import InputError


def logarithms(name: str, values: np.ndarray) -> np.ndarray:
    """To base 10. No value is put in a zero's place: that choice would set the variogram's sill."""
    if count := int((values <= 0).sum()):
        raise InputError(
            f"{count:,} of {len(values):,} values of {name} are 0 or less, and have no logarithm. "
            "If they are codes, set NEGATIVES or MISSING_VALUE; otherwise work without logarithms."
        )
    return np.log10(values)
