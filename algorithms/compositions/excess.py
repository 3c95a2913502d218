"""Rows whose parts sum to more than the whole. A few are faulty analyses; many mean that a setting is wrong."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .units import TOLERANCE, is_oxide, is_trace, most_to_blame

FEW = 0.05  # of the rows; in a small survey, up to three rows if they are at most twice that share
MENDABLE = (
    1.10  # of the total. A higher sum has a wrong part, and rescaling would spread its error to the rest
)
NAMED_AT_MOST = 8


def without_excess(
    names: Sequence[str], shares: np.ndarray, total: float, stated: Collection[str], journal: Journal
) -> np.ndarray:
    """The shares (rows, parts), with a few rows that exceed 1 rescaled or blanked. `stated` parts have a unit."""
    sums = np.nansum(shares, axis=1)
    over, count = sums > 1 + TOLERANCE, np.count_nonzero(sums > 0)
    if not over.any():
        return shares
    suspect = _in_another_unit(names, shares[sums > 0], stated)
    hint = f"If {suspect} is in ppm, set UNITS to '{suspect} = ppm'."
    if over.sum() > max(FEW * count, min(3, 2 * FEW * count)):
        remedy = (
            hint
            if suspect
            else "Check that no part is in FIELDS twice, as an oxide and an element or a subtotal."
        )
        raise InputError(
            f"The parts exceed the total of {total:,.10g} in {over.sum():,} of {count:,} rows: "
            f"{_listed(over, sums * total)}. {remedy} If the whole is another number, set TOTAL. If only the "
            f"proportions matter, set TOTAL to {total:.10g} and CLOSURE to rescale."
        )
    # A row with gaps cannot be rescaled: its missing parts would get no room.
    mended = over & (shares.sum(axis=1) <= MENDABLE)
    fates = {
        "Rescaled to the total": mended,
        f"Skipped, as over {MENDABLE:.0%} of it or incomplete": over & ~mended,
    }
    told = " ".join(f"{fate}: {_listed(rows, sums * total)}." for fate, rows in fates.items() if rows.any())
    remedy = hint if suspect and is_trace(suspect) else "Check those analyses."
    journal.warn(
        f"The parts exceed the total of {total:,.10g} in {over.sum():,} of {count:,} rows. {told} {remedy}"
    )
    return shares / np.where(mended, sums, np.where(over, np.nan, 1.0))[:, None]


def _in_another_unit(names: Sequence[str], shares: np.ndarray, stated: Collection[str]) -> str | None:
    """The part that is likely in ppm: nothing says that it is not, and without it the rows fit."""
    sums = np.nansum(shares, axis=1)
    traces = [name for name in names if is_trace(name) and name not in stated]
    columns = {
        name: column
        for name, column in zip(names, shares.T)
        if name in traces or not (traces or name in stated or is_oxide(name))
    }
    if not columns:
        return None
    suspect = most_to_blame(columns, sums)
    rest = sums - sum(np.nan_to_num(columns[name]) for name in traces or [suspect])
    # Leaving out any large part makes rows fit, so a part of unknown kind must leave sums that are near the whole.
    fits = rest <= 1 + TOLERANCE if traces else np.abs(rest - 1) <= TOLERANCE
    return suspect if fits.mean() >= 1 - FEW else None


def _listed(rows: np.ndarray, sums: np.ndarray) -> str:
    numbers = np.flatnonzero(rows)
    shown = ", ".join(f"row {row + 1:,} (sum {sums[row]:,.6g})" for row in numbers[:NAMED_AT_MOST])
    return f"{shown} and {len(numbers) - NAMED_AT_MOST:,} more" if len(numbers) > NAMED_AT_MOST else shown
