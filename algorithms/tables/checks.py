"""What is worth a warning in a table that has been read: codes, stray samples, and rows that repeat a place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..notation.assays import Negatives, limit_codes, missing_value_codes
from ..notation.column_names import is_position
from ..notation.numbers import quoted
from ..runtime.journal import Journal
from ..samples.repeats import telling_column
from ..space.strays import find_strays
from .columns import Column

MOST_NAMED = 10  # stray samples
NOTABLE = 0.01  # of the places: fewer are where two kinds of line happen to cross


def settle_codes(
    columns: Mapping[str, Column], coordinates: set[str], negatives: Negatives, journal: Journal
) -> dict[str, Column]:
    """The columns, with the rule applied to those whose negatives look like a laboratory's codes."""
    settled = dict(columns)
    found: dict[str, dict[str, np.ndarray]] = {"missing": {}, "limits": {}, "signed": {}}
    for name, column in columns.items():
        journal.progress(0.0)
        if not column.is_numeric or name in coordinates or not (column.values < 0).any():
            continue
        values = np.where(column.is_marked, np.nan, column.values)
        missing = missing_value_codes(values)
        limits = limit_codes(values, name) & (not is_position(name, list(columns)))
        signed = (values < 0) & ~missing & ~limits
        for kind, rows in {"missing": missing, "limits": limits, "signed": signed}.items():
            if rows.any():
                found[kind][name] = values[rows]
        if negatives != Negatives.KEEP:
            settled[name] = _without_negatives(column, limits, negatives)
    if found["missing"]:
        journal.warn(
            f"{_counted(found['missing'])} look like a code for no value, but were imported as measurements. If "
            f"it is one, enter it as MISSING_VALUE. They are in {_fields(found['missing'])}."
        )
    if found["limits"] and negatives == Negatives.KEEP:
        journal.warn(
            f"{_counted(found['limits'])} are negative and look like lab codes, but were imported as measurements. "
            f"If -5 means '<5', or no value, say so with NEGATIVES. They are in {_fields(found['limits'])}."
        )
    elif found["limits"]:
        fate = "left empty" if negatives == Negatives.SKIP else "read as below detection"
        journal.note(f"{_counted(found['limits'])} were {fate} (NEGATIVES), in {_fields(found['limits'])}.")
    if found["signed"] and negatives != Negatives.KEEP:
        journal.warn(
            f"NEGATIVES was not applied to {_fields(found['signed'])}, whose negatives look like measurements. If "
            "they are codes too, set NEGATIVES in the tool that reads the field."
        )
    return settled


def warn_of_strays(
    points: np.ndarray, degrees: bool, lines: Sequence[int], ids: Column | None, journal: Journal
) -> None:
    strays = find_strays(points, degrees)
    named = [
        (f"'{ids.values[row]}' in " if ids and ids.values[row] else "") + f"line {lines[row]}, {strays[row]}"
        for row in list(strays)[:MOST_NAMED]
    ]
    if strays:
        journal.warn(
            f"Samples far from all the others: {len(strays):,}, kept. They would stretch any map: check their "
            f"coordinates, and mend or delete them. They are {'; '.join(named)}{'; …' * (len(strays) > len(named))}."
        )


def tell_of_repeats(
    points: np.ndarray, depths: Sequence[str], columns: Mapping[str, Column], journal: Journal
) -> None:
    """Rows at one place are averaged by the other tools, which is wrong if they are of different kinds."""
    levels = [np.unique(columns[name].values.astype(str), return_inverse=True)[1] for name in depths]
    places, sites = np.unique(np.column_stack([points, *levels]), axis=0, return_inverse=True)
    if len(places) == len(points):
        return
    repeats = telling_column(sites.ravel(), {name: each.values.tolist() for name, each in columns.items()})
    message = f"Rows at the place of an earlier one: {len(points) - len(places):,}, all kept."
    if repeats:
        say = journal.warn if repeats.explains and repeats.places >= NOTABLE * len(places) else journal.note
        say(f"{message} The other tools average them. {repeats.advice}")
    else:
        journal.note(
            f"{message} If they are one sample's results by several methods, set ID_FIELD and METHOD_FIELDS."
        )


def _without_negatives(column: Column, rows: np.ndarray, negatives: Negatives) -> Column:
    values, marks = column.values.copy(), column.marks.copy()
    if negatives == Negatives.SKIP:
        values[rows] = np.nan
    else:
        # Single precision leaves limits such as 0.000100000005.
        limits = np.array([float(f"{-value:.7g}") for value in values[rows]])
        values[rows], marks[rows] = limits / 2, [f"<{limit:.15g}" for limit in limits]
    return replace(column, values=values, marks=marks)


def _counted(codes: Mapping[str, np.ndarray]) -> str:
    values, counts = np.unique(np.concatenate(list(codes.values())), return_counts=True)
    commonest = values[np.argsort(-counts, kind="stable")]
    return f"{counts.sum():,} values ({quoted(f'{value:g}' for value in commonest)})"


def _fields(codes: Mapping[str, np.ndarray]) -> str:
    return ", ".join(f"{name} ({len(values):,})" for name, values in codes.items())
