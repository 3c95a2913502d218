"""Merges the rows that one sample has for several laboratory methods, without mixing methods in a field."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..notation.column_names import find_typed, usual_column, usual_columns
from ..notation.field_names import free_name
from ..notation.numbers import quoted, readings
from ..runtime.errors import InputError
from ..runtime.journal import Journal
from .body import Body
from .columns import Column
from .settings import ImportSettings
from .sheet import as_text

MOST_CODES = 12  # a column with more different numbers holds readings, as a 'Leitura' often does


def label_names(body: Body, settings: ImportSettings) -> tuple[str | None, list[str]]:
    """The column of the sample's id, and those that together name the method."""
    coordinates = body.coordinate_names
    names = [name for name in body.columns if name not in coordinates]

    def typed(name: str, setting: str) -> str:
        index = find_typed(names, name)
        if index is None:
            raise InputError(
                f"There is no column '{name}' apart from the coordinates. Set {setting} to one of: {', '.join(names)}."
            )
        return names[index]

    def holds_readings(name: str) -> bool:
        return sum(bool(readings(as_text(cell))) for cell in set(body.columns[name])) > MOST_CODES

    sample = typed(settings.id_field, "ID_FIELD") if settings.id_field else usual_column("sample", names)
    methods = [typed(name, "METHOD_FIELDS") for name in settings.method_fields]
    return sample, methods or [name for name in usual_columns("method", names) if not holds_readings(name)]


def depth_names(names: list[str]) -> list[str]:
    """The columns that tell apart the samples at one X and Y."""
    return list(filter(None, (usual_column(role, names) for role in ("z", "depth", "from"))))


def merge_methods(
    points: np.ndarray,
    columns: dict[str, Column],
    sample: str | None,
    method_names: list[str],
    journal: Journal,
) -> tuple[np.ndarray, dict[str, Column]]:
    """Without a `sample` column, rows are only warned of."""
    parts = zip(*(columns[name].values for name in method_names))
    methods = np.array([", ".join(filter(None, part)) or "no stated method" for part in parts], dtype=object)
    methods = _one_spelling(methods)
    if not (sample and method_names):
        _warn_of_unmerged(columns, methods, journal)
        return points, columns
    depths = [columns[name].values.astype(str) for name in depth_names(list(columns))]
    owners = _owners(_one_spelling(columns[sample].values), [*points.T, *depths], methods)
    firsts = np.unique(owners, return_index=True)[1]
    if len(firsts) == len(points):
        _warn_of_unmerged(columns, methods, journal)
        return points, columns
    journal.note(
        f"{len(points):,} rows were merged into {len(firsts):,} samples: those with the same '{sample}' (ID_FIELD) "
        f"and place, and different methods in {quoted(method_names)} (METHOD_FIELDS, MERGE)."
    )
    merged: dict[str, Column] = {}
    split = []
    for name, column in columns.items():
        journal.progress(0.0)
        first, *others = (
            _by_method(column, owners, methods) if column.is_numeric else [_joined(column, owners)]
        )
        merged[name] = first
        for other in others:
            merged[free_name(name, [*columns, *merged])] = other
        if others:
            split.append(name)
            fields = list(merged.items())[-1 - len(others) :]
            journal.note(
                "; ".join(f"'{n}' is by {c.method} ({c.is_filled.sum():,} samples)" for n, c in fields) + "."
            )
    if split:
        journal.warn(
            f"{', '.join(split)}: measured by more than one method. Methods differ in level, and mixing them makes "
            "false anomalies, so each of these fields holds only the method with the most detected values. The "
            f"other methods have their own fields, such as {split[0]}_2."
        )
    return points[firsts], merged


def _one_spelling(texts: np.ndarray) -> np.ndarray:
    """'icp' and 'ICP.' become whichever of them comes first."""
    first: dict[str, str] = {}
    keys = (unicodedata.normalize("NFKC", text or "").casefold().rstrip(".") for text in texts)
    return np.array([first.setdefault(key, text) for key, text in zip(keys, texts)], dtype=object)


def _owners(ids: np.ndarray, places: list[np.ndarray], methods: np.ndarray) -> np.ndarray:
    """Each row's sample. A second row by the same method is a replicate, and stays a sample of its own."""
    seen: Counter[tuple] = Counter()
    samples: dict[tuple, int] = {}
    owners = []
    for row, (name, method, *place) in enumerate(zip(ids, methods, *places)):
        key = (name or row, *place)
        seen[key, method] += 1
        owners.append(samples.setdefault((key, seen[key, method]), len(samples)))
    return np.array(owners)


def _by_method(column: Column, owners: np.ndarray, methods: np.ndarray) -> list[Column]:
    filled = column.is_filled
    whole = _gathered(column, owners, filled)
    agrees = np.array_equal(whole.values[owners[filled]], column.values[filled], equal_nan=True)
    having = np.bincount(owners, filled)[np.bincount(owners) > 1]
    # What a sample's rows merely repeat, such as its elevation, belongs to no method.
    if agrees and (having > 1).sum() > (having == 1).sum():
        return [whole]
    parts = [
        replace(_gathered(column, owners, filled & (methods == method)), method=method)
        for method in sorted(set(methods[filled]))
    ]
    parts.sort(
        key=lambda part: (
            -np.count_nonzero(np.nan_to_num(part.values[~part.is_marked])),
            -part.is_filled.sum(),
        )
    )
    return parts or [whole]


def _gathered(column: Column, owners: np.ndarray, rows: np.ndarray) -> Column:
    values, marks = np.full(owners.max() + 1, np.nan), np.full(owners.max() + 1, None)
    values[owners[rows]], marks[owners[rows]] = column.values[rows], column.marks[rows]
    return replace(column, values=values, marks=marks)


def _joined(column: Column, owners: np.ndarray) -> Column:
    texts: list[dict[str, None]] = [{} for _ in range(owners.max() + 1)]
    for owner, text in zip(owners, column.values):
        texts[owner][text] = None
    values = np.array(["; ".join(filter(None, each)) or None for each in texts], dtype=object)
    return replace(column, values=values, marks=np.full(len(values), None))


def _warn_of_unmerged(columns: Mapping[str, Column], methods: np.ndarray, journal: Journal) -> None:
    if len(set(methods)) > 1:
        mixed = [name for name, c in columns.items() if c.is_numeric and len(set(methods[c.is_filled])) > 1]
        if mixed:
            journal.warn(
                f"The rows were not merged, and fields hold values by several methods ({quoted(methods)}). Methods "
                "differ in level: select one method's rows before mapping, or see MERGE and ID_FIELD."
            )
