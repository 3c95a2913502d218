"""What an audit says is wrong with an estimate, in plain words."""

from __future__ import annotations

import math

import numpy as np

from .audit import Audit, Closure

AXES = "XYZ"
FEWEST_SAMPLES = 8  # in a swath, for its noise to be known
STANDARD_ERRORS = 3.5  # high, because dozens of swaths are looked at
MANY_CELLS = 0.01
FAR_OUTSIDE = 0.1  # of the samples' range


def find_faults(audit: Audit, tolerance: float, column: int = 0) -> list[str]:
    """`tolerance` is a share of the mean, such as 0.05."""
    faults = [_bias(audit, tolerance, column), _negatives(audit, column), _outside(audit, column)]
    faults += [_local_error(audit, axis, tolerance, column) for axis in range(len(audit.edges))]
    return list(filter(None, faults))


def find_other_ground(audit: Audit, tolerance: float, column: int = 0) -> str | None:
    """No fault of the estimator, but it changes the metal: the cells do not cover what the samples do."""
    means = np.array([audit.mean[column], audit.nearest_mean[column]])
    if np.abs(means - audit.declustered.mean).min() <= 2 * _allowance(audit, tolerance):
        return None
    return (
        f"Its mean, {means[0]:.4g}, and the nearest-sample model's are both far from the declustered mean, "
        f"{audit.declustered.mean:.4g}. Its cells cover only part of the sampled ground, or reach beyond it, "
        "where a few outer samples decide the grade. If they reach beyond it, use a mask."
    )


def bias(audit: Audit, column: int = 0) -> float:
    """Per cent above the nearest-sample mean; NaN where negative values make a percentage meaningless."""
    reference = audit.nearest_mean[column]
    return (
        100 * float(audit.mean[column] / reference - 1) if audit.values.min() >= 0 < reference else math.nan
    )


def stray_swaths(audit: Audit, axis: int, tolerance: float, column: int = 0) -> np.ndarray:
    """Flags of the swaths that differ from the nearest-sample model by more than chance and the general bias."""
    swaths = audit.swaths(axis)
    gaps = (swaths.estimate - swaths.nearest)[:, column]
    limits = np.maximum(2 * _allowance(audit, tolerance), STANDARD_ERRORS * swaths.noise[:, column])
    is_stray = np.minimum(np.abs(gaps), np.abs(gaps - np.nanmedian(gaps))) > limits
    return is_stray & (swaths.samples[:, column] >= FEWEST_SAMPLES)


def closure_faults(closure: Closure) -> list[str]:
    place = ", ".join(f"{value:.8g}" for value in closure.place)
    faults = {
        f"do not close: their sum misses {closure.whole:g} by up to {abs(closure.worst):.3g}, at ({place}). "
        "Estimate them together, as log-ratios.": closure.open,
        "include a negative one. Estimate them together, as log-ratios.": closure.negative,
        "are not all there, so closure could not be checked.": closure.incomplete,
    }
    return [
        f"In {count:,} of {closure.cells:,} cells the parts {fault}"
        for fault, count in faults.items()
        if count
    ]


def _allowance(audit: Audit, tolerance: float) -> float:
    """A share of the mean is too lax for iron at 62 ± 2%, and means nothing for values around 0."""
    spread = 4 * math.sqrt(audit.declustered.variance)
    return tolerance * (min(audit.declustered.mean, spread) if audit.values.min() >= 0 else spread)


def _bias(audit: Audit, tolerance: float, column: int) -> str | None:
    mean, nearest, declustered = audit.mean[column], audit.nearest_mean[column], audit.declustered.mean
    allowance, way = _allowance(audit, tolerance), np.sign(mean - nearest)
    if abs(mean - nearest) <= allowance:
        return None
    percent = bias(audit, column)
    amount = f"{abs(mean - nearest):.3g}" if math.isnan(percent) else f"{abs(percent):.1f}%"
    fact = (
        f"its mean, {mean:.4g}, is {amount} {'above' if way > 0 else 'below'} the nearest-sample model's "
        f"{nearest:.4g}; the declustered mean is {declustered:.4g}."
    )
    if way * (mean - declustered) > allowance:
        return f"It is biased {'high' if way > 0 else 'low'}: {fact} Check the units, the search and extreme samples."
    return f"It may be biased: {fact} The two references disagree, so limit the model to the sampled ground."


def _local_error(audit: Audit, axis: int, tolerance: float, column: int) -> str | None:
    stray, swaths = stray_swaths(audit, axis, tolerance, column), audit.swaths(axis)
    if not stray.any():
        return None
    estimate, nearest = swaths.estimate[:, column], swaths.nearest[:, column]
    worst = np.where(stray, np.abs(estimate - nearest), 0).argmax()
    ends = swaths.edges[worst : worst + 2]
    start, end = np.round(ends, 1 - math.floor(math.log10(np.ptp(ends)))).tolist()
    return (
        f"It is locally too {'high' if estimate[worst] > nearest[worst] else 'low'} from {AXES[axis]} = "
        f"{start:.10g} to {end:.10g}: {estimate[worst]:.4g} against the nearest samples' {nearest[worst]:.4g} "
        f"({stray.sum()} of {len(stray)} swaths along {AXES[axis]} stray). Look there for smoothing across a "
        "contact, or for an extreme sample."
    )


def _negatives(audit: Audit, column: int) -> str | None:
    if not audit.negative[column] or audit.values.min() < 0:
        return None
    return (
        f"{audit.negative[column]:,} of {audit.cells[column]:,} cells are negative, down to "
        f"{audit.lowest[column]:.4g}, though no sample is. Use fewer neighbours or a larger nugget, or cap "
        "extreme samples."
    )


def _outside(audit: Audit, column: int) -> str | None:
    low, high, lowest, highest = (
        audit.values.min(),
        audit.values.max(),
        audit.lowest[column],
        audit.highest[column],
    )
    count = audit.below[column] + audit.above[column]
    if count <= MANY_CELLS * audit.cells[column] and max(low - lowest, highest - high) <= FAR_OUTSIDE * (
        high - low
    ):
        return None
    return (
        f"{count:,} of {audit.cells[column]:,} cells are outside the samples' range, {low:.4g} to {high:.4g}: "
        f"they run from {lowest:.4g} to {highest:.4g}. Check the model and any trend far from the samples."
    )
