"""From a table of assays to a composition: positive shares that sum to 1."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .logratios import close, replace_zeros
from .units import TOLERANCE, find_wholes, is_oxide, is_trace, most_to_blame, named_wholes

REMAINDER = "remainder"
ZERO_SHARE = 0.65  # of the detection limit (Martín-Fernández and others 2003)
_ROUNDING = 1e-5  # a remainder below this share is none
FEW = 0.05  # of the rows; in a small survey, up to three rows if they are at most twice that share
# Of the total. A higher sum has a wrong part, and rescaling would spread its error to the rest.
MENDABLE = 1.10
NAMED_AT_MOST = 8


class Closure(IntEnum):
    REMAINDER = 0
    RESCALE = 1


@dataclass(frozen=True)
class Composition:
    """`shares` (rows, parts) are positive or NaN, and complete rows sum to 1. Any remainder comes last.

    `wholes` is the total in each part's own unit. `slack` is how far the analyses miss the total, as a
    share of it: 0 with a remainder, and large where only the parts' ratios mean anything.
    """

    names: tuple[str, ...]
    shares: np.ndarray
    wholes: np.ndarray
    total: float
    slack: float = 0.0

    @property
    def values(self) -> np.ndarray:
        """The parts, each in its own unit."""
        return self.shares * self.wholes

    @property
    def grades(self) -> np.ndarray:
        """The values that estimates can be compared with: a sample with gaps may be on a scale of its own."""
        return np.where((self.complete | (self.slack <= TOLERANCE))[:, None], self.values, np.nan)

    @property
    def complete(self) -> np.ndarray:
        return ~np.isnan(self.shares).any(axis=1)

    def take(self, rows: np.ndarray) -> Composition:
        return replace(self, shares=self.shares[rows])

    def with_values(self, values: np.ndarray) -> Composition:
        """The same parts for other rows, such as merged ones."""
        return replace(self, shares=_closed_where_complete(values / self.wholes))


def compose(
    columns: Mapping[str, np.ndarray],
    journal: Journal,
    total: float | None = None,
    closure: Closure = Closure.REMAINDER,
    units: Mapping[str, float] | None = None,
    zero_share: float = ZERO_SHARE,
    declared: Mapping[str, float] | None = None,
) -> Composition:
    """Rows keep their places.

    A part's whole is that in `units`, or that of its name's unit, or the one that its field has `declared`. `total`
    is the whole of the others.
    """
    names, values, units = list(columns), np.column_stack(list(columns.values())), units or {}
    _refuse_unusable(names, values)
    used = (values > 0).any(axis=1)
    if blank := np.count_nonzero(~used & ~np.isnan(values).any(axis=1)) * (len(names) > 1):
        journal.note(f"{blank:,} rows have 0 for every part, and were taken as not analysed.")
    if len(names) > 1:
        values[~used & ~np.isnan(values).any(axis=1)] = np.nan
    unstated = {name: column[used] for name, column in columns.items() if name not in units}
    named = {
        name: each for name, each in {**(declared or {}), **named_wholes(names)}.items() if name in unstated
    }
    whole = total or min(units.values(), default=1.0)
    if unstated:
        whole, own = find_wholes(unstated, named, total, closure == Closure.REMAINDER, journal)
        units = {**own, **units}
    if total is None:
        journal.note(f"The whole is taken to be {whole:,.0f} (TOTAL).")
    wholes = np.array([units.get(name, whole) for name in names])
    shares = values / wholes
    if closure == Closure.REMAINDER or total is None:
        shares = without_excess(names, shares, whole, {*units, *named}, journal)
    sums = shares.sum(axis=1)
    known = sums[~np.isnan(sums)]
    is_whole = len(known) and np.median(known) >= 1 - TOLERANCE and np.mean(known > 1 - _ROUNDING) > 0.01
    slack, scales = 0.0, np.ones((len(sums), 1))
    if closure == Closure.RESCALE or (is_whole and len(names) > 1):
        slack = _explain_rescaling(names, sums, whole, closure, journal)
        # A row with gaps cannot be rescaled, so its zeros and lowest values are judged as if its sum were usual.
        scales[np.isnan(sums)] = np.median(known) if len(known) else 1.0
    else:
        names.append(_unused(REMAINDER, names))
        shares = np.column_stack([shares, np.where(sums > 1 - _ROUNDING, 0.0, 1 - sums)])
        wholes = np.append(wholes, whole)
        journal.note(f"A part called '{names[-1]}' makes each sample up to {whole:,.10g} (CLOSURE).")
    shares = scales * _without_zeros(
        names, _closed_where_complete(shares) / scales, wholes, zero_share, journal
    )
    return Composition(tuple(names), shares, wholes, whole, slack)


def _closed_where_complete(shares: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(shares).any(axis=1, keepdims=True), shares, close(shares))


def _unused(name: str, taken: list[str]) -> str:
    return _unused(f"{name}_", taken) if name in map(str.lower, taken) else name


def _refuse_unusable(names: list[str], values: np.ndarray) -> None:
    for name, column in zip(names, values.T):
        if len(negative := np.flatnonzero(column < 0)):
            raise InputError(
                f"{name} is negative in {len(negative):,} rows, first in row {negative[0] + 1} "
                f"({column[negative[0]]:g}), and no part of a whole can be. If these are laboratory codes, "
                "set NEGATIVES or MISSING_VALUE."
            )
        if np.isnan(column).all():
            raise InputError(
                f"Too few samples: only 0 of {len(column):,} have a value of {name}. Check FIELDS."
            )
        if not (column > 0).any():
            raise InputError(f"{name} is constant: it is 0 in every sample. Leave it out of FIELDS.")


def _explain_rescaling(
    names: list[str], sums: np.ndarray, total: float, closure: Closure, journal: Journal
) -> float:
    """Say what rescaling does to the samples, and give their slack."""
    if len(names) < 2:
        raise InputError(
            "One part cannot be rescaled. Choose more FIELDS, or set CLOSURE to add a remainder."
        )
    known = sums[~np.isnan(sums)]
    if not len(known):
        return np.inf
    why = "" if closure == Closure.RESCALE else " That leaves no room for a remainder, so none was added."
    journal.note(
        f"The parts sum to between {known.min() * total:,.6g} and {known.max() * total:,.6g}.{why} "
        f"Each sample was rescaled to {total:,.10g} (CLOSURE)."
    )
    if len(far := np.flatnonzero(np.abs(sums - 1) > TOLERANCE)):
        journal.warn(
            f"Rescaling changed the grades of {len(far):,} samples by more than {TOLERANCE:.0%}, first in row "
            f"{far[0] + 1}. Their parts are now shares of the chosen fields, not of the rock. If that is not "
            "what you want, check FIELDS, UNITS and CLOSURE."
        )
    return float(np.sqrt(np.mean((known - 1) ** 2)))


def _without_zeros(
    names: list[str], shares: np.ndarray, wholes: np.ndarray, zero_share: float, journal: Journal
) -> np.ndarray:
    """A zero states no detection limit, so the part's lowest positive value stands for it."""
    replacements = zero_share * np.where(shares > 0, shares, 1.0).min(axis=0)
    for name, count, value in zip(names, (shares == 0).sum(axis=0), replacements * wholes):
        if count:
            journal.note(
                f"'{name}', {count:,} of {len(shares):,} values: 0, which has no logarithm, replaced by "
                f"{value:.3g}, {zero_share:g} of its lowest positive value (ZERO_SHARE)."
            )
    return _closed_where_complete(replace_zeros(shares, replacements))


def without_excess(
    names: Sequence[str], shares: np.ndarray, total: float, stated: Collection[str], journal: Journal
) -> np.ndarray:
    """The shares (rows, parts), with a few rows that exceed 1 rescaled or blanked. `stated` parts have a unit.

    A few such rows are faulty analyses; many mean that a setting is wrong.
    """
    sums = np.nansum(shares, axis=1)
    over, count = sums > 1 + TOLERANCE, np.count_nonzero(sums > 0)
    if not over.any():
        return shares
    suspect = _in_another_unit(names, shares[sums > 0], stated)
    hint = f"If {suspect} is in ppm, set UNITS to '{suspect} = ppm'."
    if over.sum() > max(FEW * count, min(3, 2 * FEW * count)):
        twice = "Check that no part is in FIELDS twice, as an oxide and an element or a subtotal."
        remedy = hint if suspect else twice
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
