"""The logarithms of a variable."""

from __future__ import annotations

import numpy as np

from ..errors import InputError


def logarithms(name: str, values: np.ndarray) -> np.ndarray:
    """To base 10. No value is put in a zero's place: that choice would set the variogram's sill."""
    if count := int((values <= 0).sum()):
        raise InputError(
            f"{count:,} of {len(values):,} values of {name} are 0 or less, and have no logarithm. "
            "Use normal scores, or say in the sample rules what those values mean."
        )
    return np.log10(values)
