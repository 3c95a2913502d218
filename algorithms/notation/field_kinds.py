"""Notices fields that hold no quantity to average: dates and the like, and directions."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..runtime.errors import InputError
from ..runtime.journal import Journal

FEWEST_AT_AN_END = 3  # distinct values

_DAYS = (
    "To use them, make a field of days in the Field Calculator, such as "
    "day(age(to_date(\"{name}\"), to_date('2000-01-01'))). Otherwise choose another field."
)
_ANOTHER = "Choose another field, or make one of numbers in the Field Calculator."
# By the names of Qt's, Python's, NumPy's and pandas's types.
_KINDS = {
    **dict.fromkeys(["QDate", "date"], "dates"),
    **dict.fromkeys(["QDateTime", "datetime", "datetime64", "Timestamp"], "dates with times"),
    **dict.fromkeys(["QTime", "time"], "times of day"),
    **dict.fromkeys(["QByteArray", "bytes", "bytearray"], "binary data"),
    **dict.fromkeys(["list", "tuple", "dict"], "lists"),
}
_CLOCK = r"\d\d?:\d\d(:\d\d(\.\d+)?)?"
_DAY = r"\d{4}([-/])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{4}|\d\d?([-/])(\d\d?|[a-z]{3})\3\d\d(\d\d)?"
_WRITTEN = {
    "dates": re.compile(rf"(?:{_DAY})([ T]{_CLOCK}\S*)?", re.IGNORECASE),
    "times of day": re.compile(_CLOCK),
}
_DIRECTION = re.compile(
    r"azim|bearing|aspect|strike|heading|dip.?dir|dire[cç]+[tiã]|orienta|(?<![a-z])(az[im]?|brg|dir|rumb?o|trend)(?![a-z])",
    re.IGNORECASE,
)


def refuse_non_numbers(cells: Sequence[object], name: str) -> None:
    """Say what a field holds, if it is of a kind that never gives numbers. It is judged by a spread of cells."""
    filled = [cell for cell in cells[:: 1 + len(cells) // 200] if cell is not None and str(cell).strip()]
    kinds = set(map(_kind, filled))
    if len(kinds) == 1 and (kind := kinds.pop()):
        remedy = _DAYS.format(name=name) if kind.startswith("dates") else _ANOTHER
        raise InputError(f"The field '{name}' holds {kind}, not numbers. {remedy}")


def warn_of_directions(values: np.ndarray, name: str, journal: Journal) -> None:
    """Warn of angles on both sides of the place where their scale starts again, such as 350° and 10°."""
    values, is_named = values[np.isfinite(values)], bool(_DIRECTION.search(name))
    # Only a name tells strikes, which repeat every 180°, from a percentage or a grade. Flat ground's aspect is -1.
    for start, turn in [(0, 180), (0, 360), (-180, 360)][0 if is_named else 1 :]:
        angles = (values[values != -1] if is_named else values) - start
        if len(angles) and 0 <= angles.min() <= angles.max() <= turn and _wraps(angles / turn, is_named):
            journal.warn(
                f"'{name}' looks like directions, with values near both {start}° and {start + turn}°. As plain "
                f"numbers, those average to {start + turn // 2}°, which points the wrong way. "
                + _remedy(np.sort(angles) + start, name, turn)
            )
            return


def _kind(cell: object) -> str | None:
    if isinstance(cell, str):
        return next((kind for kind, pattern in _WRITTEN.items() if pattern.fullmatch(cell.strip())), None)
    return _KINDS.get(type(cell).__name__)


def _wraps(turns: np.ndarray, is_named: bool) -> bool:
    """Grades thin out towards their highest. Directions crowd both ends of the scale, and avoid its middle."""
    low, high = turns[turns < 1 / 8], turns[turns > 7 / 8]
    if is_named:
        return bool(len(low) and len(high))
    if min(len(np.unique(low)), len(np.unique(high))) < FEWEST_AT_AN_END:
        return False
    middle = np.count_nonzero(np.abs(turns - 0.5) < 1 / 8)
    return bool(low.min() + 1 - high.max() < 1 / 18 and min(len(low), len(high)) > 3 * middle + 2)


def _remedy(angles: np.ndarray, name: str, turn: int) -> str:
    gaps = np.diff(angles)
    if gaps.max() > turn / 4:
        cut = angles[gaps.argmax()] + gaps.max() / 2
        return (
            f'If they are, make a field without the jump in the Field Calculator, if("{name}" > {cut:.0f}, '
            f'"{name}" - {turn}, "{name}"), and use that.'
        )
    angle = f'radians({"2 * " * (turn == 180)}"{name}")'
    return (
        f"If they are, make fields of sin({angle}) and cos({angle}) in the Field Calculator, and use those."
    )
