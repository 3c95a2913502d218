"""Keeps censoring beside a numeric field: `Cu` holds 0.25 where its companion `Cu_lim` holds '<0.5'."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..runtime.journal import Journal, paced
from .lab_cells import Flag, LabCells, read_text
from .numbers import POINT, readings

SUFFIX = "_lim"
NOT_DETECTED = "ND"
SHAPEFILE_ROOM = 10  # bytes in a field's name

_RENUMBERED = re.compile(r"(_\d+|\d\d)$")  # the ending of a cut name that was already taken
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
    for row, mark in enumerate(paced(marks, journal)):
        if not isinstance(mark, str) or (stored := _stored(mark.strip())) is None:
            continue
        if _is_intact(str(cells[row]), stored):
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
    stems = following, _RENUMBERED.sub("", following)
    return index + 1 if any(_is_cut_from(wanted, stem, following) for stem in stems) else None


def _is_cut_from(wanted: str, stem: str, name: str) -> bool:
    """Whether a name begins with as much of the wanted one as a Shapefile has room for."""
    longer = wanted[: len(stem) + 1] + name[len(stem) :]
    return wanted.startswith(stem) and len(name) <= SHAPEFILE_ROOM < len(longer.encode())


@lru_cache(maxsize=1000)  # a field has few limits, and many rows with each
def _stored(mark: str) -> float | None:
    """What the numeric field holds beside a mark, or None if the text is no mark."""
    if read_text(mark)[1] == Flag.NOT_DETECTED:
        return np.nan
    limit = readings(mark[1:].strip()).get(POINT)
    return limit * _SHARES[mark[0]] if limit is not None and mark[0] in _SHARES else None


@lru_cache(maxsize=1000)
def _is_intact(cell: str, stored: float) -> bool:
    number = readings(cell.strip()).get(POINT, np.nan)
    return bool(np.isclose(number, stored, rtol=1e-6, atol=0, equal_nan=True))
