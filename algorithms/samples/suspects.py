"""Names the rows that are probably mistakes: stray points and wild values."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..notation.assays import missing_value_codes
from ..runtime.checks import Finding, Outcome
from ..runtime.journal import Journal
from ..space.strays import find_stray_heights, find_strays
from ..statistics.wild_values import find_wild

MOST_NAMED = 5
WILD = "freedom from wild values"


def name_strays(points: np.ndarray, journal: Journal, degrees: bool = False, table: str = "") -> None:
    """`points` (rows, 2 or 3) are as the user wrote them, and NaN in the rows that are not used."""
    strays = find_strays(points[:, :2], degrees)
    if points.shape[1] == 3 and not degrees:
        strays = {**find_stray_heights(points), **strays}
    if strays:
        journal.warn(
            f"{len(strays):,} of the samples {'lies' if len(strays) == 1 else 'lie'} very far from the rest, which "
            f"stretches the map and the variogram: {_named([(row, strays[row]) for row in sorted(strays)], table)}. "
            "Correct the coordinates, or leave out those rows."
        )


def name_wild_values(
    columns: Mapping[str, np.ndarray], journal: Journal, main: str = "", table: str = ""
) -> None:
    """Each column has a value for every row, NaN in those not used. CAP can act only on the `main` one."""
    with journal.gathering(list(columns)):
        for name, values in columns.items():
            if len(rows := find_wild(values)):
                journal.checked(Finding(WILD, name, Outcome.FAILED))
                if not missing_value_codes(values)[rows].all():  # those have had their warning
                    journal.warn(_of_wild(name, values, rows, name == main, table))
            elif name == main and len(columns) == 1:
                _note_dominant(name, values, journal)


def has_wild_values(journal: Journal) -> bool:
    """Whether some have been named. They then explain what would otherwise be put down to the sampling."""
    return any(each.check == WILD and each.failed for each in journal.findings)


def _note_dominant(name: str, values: np.ndarray, journal: Journal) -> None:
    """An honest heavy tail can do this too, so it is no warning."""
    squares = (values - np.nanmean(values)) ** 2
    row = int(np.nanargmax(squares))
    if squares[row] > np.nansum(squares) / 2 and np.isfinite(values).sum() >= 20:
        journal.note(
            f"Row {row + 1} ({values[row]:.10g}) alone holds {squares[row] / np.nansum(squares):.0%} of the variance "
            f"of {name}."
        )


def _of_wild(name: str, values: np.ndarray, rows: np.ndarray, can_cap: bool, table: str) -> str:
    others, wild, is_one = np.delete(values, rows), values[rows], len(rows) == 1
    low, high, them = np.nanmin(others), np.nanmax(others), "it" if is_one else "them"
    text = (
        f"{name} has {'a wild value' if is_one else f'{len(rows):,} wild values'} in "
        f"{_named([(row, f'({values[row]:.10g})') for row in rows], table)}, while the others run from {low:.6g} to "
        f"{high:.6g}. So large a difference can rule a mean, a variogram or a map. Correct any mistake"
    )
    text += "." if np.ptp(wild) else f", or set MISSING_VALUE to {wild[0]:.10g} to leave {them} out."
    if can_cap and wild.max() > high:
        text += f" To keep {them} with less weight, set CAP to about {_rounded_up(high, high - low):.10g}."
    return text


def _rounded_up(value: float, spread: float) -> float:
    step = 10.0 ** math.floor(math.log10(spread) - 1)
    return math.ceil(value / step) * step


def _named(rows: Sequence[tuple[int, str]], table: str) -> str:
    """The `table` is named if it is not the main one."""
    more = f" and {len(rows) - MOST_NAMED:,} more" * (len(rows) > MOST_NAMED)
    return (
        ", ".join(f"row {row + 1} {detail}" for row, detail in rows[:MOST_NAMED])
        + more
        + f" of {table}" * bool(table)
    )
