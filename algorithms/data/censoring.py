"""Keeps censoring beside a numeric field: `Cu` holds 0.25 where its companion `Cu_lim` holds '<0.5'."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..journal import Journal
from .lab_cells import Flag, LabCells
from .numbers import POINT, readings

SUFFIX = "_lim"
NOT_DETECTED = "ND"
SHAPEFILE_ROOM = 10  # bytes in a field's name

_SIGNS = {Flag.BELOW: "<", Flag.ABOVE: ">"}
_SHARES = {"<": 0.5, ">": 1.0}  # of the limit, in the numeric field


def split_censoring(cells: LabCells) -> tuple[np.ndarray, np.ndarray]:
    """The numeric field, and its companion: None wherever the cell was not censored."""
    numbers, marks = cells.numbers.copy(), np.full(len(cells.numbers), None, dtype=object)
    for flag, sign in _SIGNS.items():
        rows = cells.flags == flag
        marks[rows] = [f"{sign}{limit:.15g}" for limit in numbers[rows]]
        numbers[rows] *= _SHARES[sign]
    marks[cells.flags == Flag.NOT_DETECTED] = NOT_DETECTED
    return numbers, marks


def join_censoring(
    cells: Sequence[object], marks: Sequence[object], name: str, journal: Journal
) -> list[object]:
    """The cells as the laboratory wrote them. A number that was edited since then outranks its mark."""
    joined, edited = list(cells), 0
    for row, mark in enumerate(marks):
        if not isinstance(mark, str) or (stored := _stored(mark.strip())) is None:
            continue
        if np.isclose(_number(cells[row]), stored, rtol=1e-6, atol=0, equal_nan=True):
            joined[row] = mark
        else:
            edited += 1
    if edited:
        journal.warn(
            f"'{name}', {edited:,} of {len(cells):,} values: changed since they were marked as censored, so they "
            f"were taken as they stand. If you changed the unit, change the limits in '{name}{SUFFIX}' too."
        )
    return joined


def is_mark(text: str) -> bool:
    return _stored(text) is not None


def companion_of(index: int, names: Sequence[str]) -> int | None:
    """Where a field's companion is. A Shapefile cuts its name short, but leaves it next to the field."""
    folded = [name.casefold() for name in names]
    wanted = folded[index] + SUFFIX
    if wanted in folded:
        return folded.index(wanted)
    following = "".join(folded[index + 1 : index + 2])
    is_cut = SHAPEFILE_ROOM - 1 <= len(following.encode()) <= SHAPEFILE_ROOM < len(wanted.encode())
    return index + 1 if is_cut and wanted.startswith(re.sub(r"_?\d+$", "", following)) else None


def _stored(mark: str) -> float | None:
    """What the numeric field holds beside a mark, or None if the text is no mark."""
    if mark == NOT_DETECTED:
        return np.nan
    limit = readings(mark[1:].strip()).get(POINT)
    return limit * _SHARES[mark[0]] if limit is not None and mark[0] in _SHARES else None


def _number(cell: object) -> float:
    return readings(str(cell).strip()).get(POINT, np.nan)
