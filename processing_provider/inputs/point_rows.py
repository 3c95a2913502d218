"""Reads a point layer into arrays: a row for each point, in the layer's order."""

from __future__ import annotations

import math
from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from ...algorithms.data.censoring import companion_of, join_censoring
from ...algorithms.data.repeats import Repeats, telling_column
from ...algorithms.data.units import read_unit, unit_in_name
from ...algorithms.errors import InputError
from ...algorithms.journal import Journal, paced
from ..compat import POINT, SKIP_VALIDITY_CHECKS, plain_value
from ..translation import tr
from ..values import field_index

_NOWHERE = (math.nan,) * 3
_TO_PYTHON = {QDate: QDate.toPyDate, QTime: QTime.toPyTime, QDateTime: QDateTime.toPyDateTime}
_ROWS_COMPARED = 3000  # in every field, to find the one that tells repeated rows apart


class PointRows:
    """`points` is (rows, 3), NaN where unknown. A multipoint gives a row for each part, and no geometry one row.

    In `cells`, a value that the import marked as censored is the laboratory's text again, such as '<0.5'.
    """

    def __init__(
        self, name: str, source: QgsProcessingFeatureSource, fields: Sequence[str], journal: Journal
    ) -> None:
        self._name, self.source = name, source
        self.wkb_type = QgsWkbTypes.singleType(source.wkbType())
        if QgsWkbTypes.flatType(self.wkb_type) != POINT:
            raise InputError(
                tr(
                    "{name} is not a point layer. Use 'Create points layer from table' on a table, or 'Centroids' "
                    "on polygons."
                ).format(name=name)
            )
        indexes = [field_index(name, source, field) for field in fields]
        companions = _companions(source, dict(zip(fields, indexes)))
        indexes += companions.values()
        key = source.fields().lookupField("fid")
        indexes += [key] if key >= 0 else []
        ids, points, columns = self._read(indexes, journal)
        order = layer_order(ids)
        self.feature_ids, self.points = ids[order], points[order]
        rows = order.tolist()
        columns = [[column[row] for row in rows] for column in columns]
        self.cells = dict(zip(fields, columns))
        for field, marks in zip(companions, columns[len(fields) :]):
            self.cells[field] = join_censoring(self.cells[field], marks, field, journal)
        # A GeoPackage takes a field called fid for its key: it refuses repeats, and sorts the rows by it.
        keys = columns[-1] if key >= 0 else [None]
        self.keyed = all(type(each) is int for each in keys) and bool((np.diff([-1, *keys]) > 0).all())

    def __len__(self) -> int:
        return len(self.points)

    def features(self, journal: Journal) -> Iterator[QgsFeature]:
        """A feature for each row, with all its attributes and a single point. Only those that come early are held."""
        arriving = self._each(QgsFeatureRequest(), journal)
        early: dict[int, deque[QgsFeature]] = {}
        for wanted in map(int, self.feature_ids):
            while wanted not in early:
                if (feature := next(arriving, None)) is None:
                    message = tr("The layer in {name} changed during the run. Run the tool again.")
                    raise InputError(message.format(name=self._name))
                early.setdefault(feature.id(), deque()).extend(_single_points(feature))
            yield early[wanted].popleft()
            if not early[wanted]:
                del early[wanted]

    def declared_whole(self, field: str) -> float | None:
        """The whole in the unit that a field's alias or comment gives, if either does."""
        declared = self.source.fields().at(field_index(self._name, self.source, field))
        unit = (
            unit_in_name(declared.alias())
            or read_unit(declared.comment())
            or unit_in_name(declared.comment())
        )
        return unit.whole if unit else None

    def tell_apart(self, sites: np.ndarray, journal: Journal) -> Repeats | None:
        """The field, of those not read, in which the rows at one site differ. `sites` is -1 for a skipped row."""
        counts = np.bincount(sites + 1)
        rows = np.flatnonzero((counts[sites + 1] > 1) & (sites >= 0))
        others = [name for name in self.source.fields().names() if name not in self.cells]
        if len(rows) > _ROWS_COMPARED:
            repeated = np.unique(sites[rows])
            some = rows[np.isin(sites[rows], repeated[:: 1 + len(rows) // _ROWS_COMPARED])]
            likely = telling_column(sites[some], self._columns(some, others, journal))
            others = [likely.name] if likely else []
        return telling_column(sites[rows], self._columns(rows, others, journal)) if others else None

    def _columns(self, rows: np.ndarray, fields: Sequence[str], journal: Journal) -> dict[str, list[Any]]:
        ids, indexes = (
            self.feature_ids[rows].tolist(),
            [self.source.fields().indexOf(name) for name in fields],
        )
        wanted, request = set(ids), QgsFeatureRequest().setSubsetOfAttributes(indexes)
        found = {
            feature.id(): [_cell(feature.attribute(index)) for index in indexes]
            for feature in self._each(request, journal)
            if feature.id() in wanted
        }
        blank = [None] * len(fields)
        return {name: [found.get(each, blank)[place] for each in ids] for place, name in enumerate(fields)}

    def _read(self, indexes: list[int], journal: Journal) -> tuple[np.ndarray, np.ndarray, list[list[Any]]]:
        """Ids, points and columns. Nothing is kept by the row, since a million small lists fill the memory."""
        ids, points = array("q"), array("d")
        columns: list[list[Any]] = [[] for _ in indexes]
        for feature in self._each(QgsFeatureRequest().setSubsetOfAttributes(indexes), journal):
            for place in places_of(feature):
                ids.append(feature.id())
                points.extend(place)
                for index, column in zip(indexes, columns):
                    column.append(_cell(feature.attribute(index)))
        return np.array(ids, dtype=np.int64), np.array(points, dtype=float).reshape(-1, 3), columns

    def _each(self, request: QgsFeatureRequest, journal: Journal) -> Iterator[QgsFeature]:
        return paced(self.source.getFeatures(request, SKIP_VALIDITY_CHECKS), journal)


def _cell(value: Any) -> Any:
    """Qt's dates and times as Python's, which read well as text."""
    value = plain_value(value)
    convert = _TO_PYTHON.get(type(value))
    return value if convert is None else convert(value) if value.isValid() else None


def _companions(source: QgsProcessingFeatureSource, indexes: dict[str, int]) -> dict[str, int]:
    found = {field: companion_of(index, source.fields().names()) for field, index in indexes.items()}
    return {field: index for field, index in found.items() if index is not None}


def layer_order(ids: np.ndarray) -> np.ndarray:
    """A selection comes in no particular order. Unsaved features count down from -1, and belong last."""
    return np.argsort(abs(ids) + (ids < 0) * 2**62, kind="stable")


def places_of(feature: QgsFeature) -> list[tuple[float, ...]]:
    """X, Y and Z of each of a feature's points; one place of NaN if it has none."""
    return [(point.x(), point.y(), point.z()) for point in feature.geometry().vertices()] or [_NOWHERE]


def _single_points(feature: QgsFeature) -> Iterator[QgsFeature]:
    for point in list(feature.geometry().vertices()) or [None]:
        row = QgsFeature(feature)
        row.setGeometry(QgsGeometry() if point is None else QgsGeometry(point))
        yield row
