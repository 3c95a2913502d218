"""Whether a variable varies, and the shape of its histogram."""

from __future__ import annotations

import numpy as np

STRAY_SHARE = 0.1  # of the sum of the sizes


def varies(values: np.ndarray) -> bool:
    return len(values) > 1 and bool(np.ptp(values) > 1e-14 * np.abs(values).max())


def usual_sign(values: np.ndarray) -> int:
    """1 for a grade, even if a few blanks or codes are negative; -1 for its mirror image; 0 if truly signed."""
    total = np.nansum(values)
    return int(np.sign(total)) if abs(total) >= (1 - 2 * STRAY_SHARE) * np.nansum(np.abs(values)) else 0


def moments(values: np.ndarray) -> dict[str, float]:
    """The variance divides by n - 1. Skewness and excess kurtosis are the plain moment ratios, g1 and g2."""
    found = dict.fromkeys(["variance", "cv", "skewness", "kurtosis"], np.nan)
    if len(values) > 1:
        found["variance"] = values.var(ddof=1) if varies(values) else 0.0
        if values.min() >= 0 and values.any():  # it means nothing for a signed quantity
            found["cv"] = np.sqrt(found["variance"]) / values.mean()
    if varies(values):
        standard = (values - values.mean()) / values.std()
        found.update(skewness=np.mean(standard**3), kurtosis=np.mean(standard**4) - 3)
    return found
