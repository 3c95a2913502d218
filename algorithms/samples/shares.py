"""Turns class names, or columns of fractions or percentages, into shares that sum to 1 in each row."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from ..notation.field_kinds import refuse_non_numbers
from ..notation.numbers import quoted
from ..runtime.errors import InputError
from ..runtime.journal import Journal

MAX_CLASSES = 50
FEW_CLASSES = 10  # up to here, classes are believed however few samples each has
SUM_TOLERANCE = 0.05
NO_CLASS = ("NA", "N/A", "n/a", "n.a.", "-", "NULL", "NaN", "nan")  # in this case only: Na may be a map unit


def shares_of_labels(
    cells: Sequence[object], field: str, missing_value: float | None, journal: Journal
) -> tuple[list[str], np.ndarray]:
    """The classes in order of name, and a table (rows, classes) of 0 and 1, NaN in rows without a class."""
    labels = [_label(cell) for cell in cells]
    codes = {*NO_CLASS, _label(missing_value)} - {""}
    if blanks := [label for label in labels if label in codes]:
        journal.note(
            f"'{field}', {len(blanks):,} of {len(labels):,} values: no class ({quoted(blanks)}), skipped."
        )
    counts = Counter(label for label in labels if label and label not in codes)
    names = in_name_order(counts)
    if len(names) > min(MAX_CLASSES, max(FEW_CLASSES, sum(counts.values()) / 2)):
        refuse_non_numbers(cells, field)
        raise InputError(
            f"{field} has {len(names):,} different values ({quoted(names)}), too many to be classes. If it is a "
            "grade, give CUTOFFS to divide it into classes. Otherwise group its values into fewer, in a new field."
        )
    spellings = Counter(name.casefold() for name in names)
    if alike := [name for name in names if spellings[name.casefold()] > 1]:
        journal.warn(
            f"The classes {quoted(alike)} differ only in their capitals, and were kept apart. If they are the "
            f"same, spell them alike in {field}."
        )
    numbers = {name: number for number, name in enumerate(names)}
    rows = np.vstack([np.eye(len(names)), np.full(len(names), np.nan)])
    return names, rows[[numbers.get(label, -1) for label in labels]]


def closed_shares(table: np.ndarray, fields: Sequence[str], journal: Journal) -> np.ndarray:
    """Fractions or percentages (rows, classes) as fractions. A blank is 0, and a row of those is all NaN."""
    shares = np.nan_to_num(table)
    if (shares < 0).any():
        row, column = np.argwhere(shares < 0)[0]
        raise InputError(
            f"A share cannot be negative, but {fields[column]} is {shares[row, column]:g} in row {row + 1:,}. "
            "Correct it, or enter it as MISSING_VALUE if it is a code."
        )
    sums = shares.sum(axis=1)
    logged = sums > 0
    total = 100 if logged.any() and np.median(sums[logged]) > 10 else 1
    misses = np.where(logged, np.abs(sums / total - 1), 0.0)
    if len(wrong := np.flatnonzero(misses > SUM_TOLERANCE + 1e-9)):
        raise InputError(
            f"Shares must sum to 1 in every row, or to 100 in every row, but in row {wrong[0] + 1:,} they sum to "
            f"{sums[wrong[0]]:g} ({len(wrong):,} of {len(sums):,} rows are not near {total}). Correct them, or "
            "add the missing class to FIELDS."
        )
    if rescaled := int((misses > 1e-6).sum()):
        journal.note(f"In {rescaled:,} rows the shares sum to nearly {total}, and were rescaled to do so.")
    if partial := int((logged & np.isnan(table).any(axis=1)).sum()):
        journal.note(f"In {partial:,} rows a blank share was taken as 0, since the others sum to {total}.")
    return shares / np.where(logged, sums, np.nan)[:, None]


def in_name_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=_natural_order)


def _label(cell: object) -> str:
    """A numeric code reads 3, not 3.0. Empty for no value."""
    if isinstance(cell, float):
        return f"{cell + 0.0:.15g}" if math.isfinite(cell) else ""
    return "" if cell is None else str(cell).strip()


def _natural_order(name: str) -> tuple[float, list[object], str]:
    """Numbers by their value, then names in any case, with Unit 2 before Unit 10."""
    number = float(name) if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", name) else math.inf
    parts = re.split(r"([0-9]+)", name.casefold())
    return number, [part.zfill(30) if index % 2 else part for index, part in enumerate(parts)], name
