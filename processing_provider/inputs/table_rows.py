"""Reads any layer, with or without geometry, as a table whose columns can be found by their usual names."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsFeatureRequest, QgsWkbTypes

from ...algorithms.data.assays import AssayRules, read_assays
from ...algorithms.data.censoring import companion_of, join_censoring
from ...algorithms.data.column_names import usual_column
from ...algorithms.errors import InputError
from ...algorithms.journal import paced
from ..compat import POINT, SKIP_VALIDITY_CHECKS, plain_value
from ..run import Run
from ..translation import tr
from .point_rows import field_index, layer_order


class TableRows:
    """`points` (rows, 3) is NaN where a row has no point. `used` lists the columns that were given a role."""

    def __init__(self, run: Run, name: str) -> None:
        source = run.source(name)
        if source is None:
            raise InputError(tr("{name} is blank. Choose a table.").format(name=name))
        self._run, self.name, self.crs = run, name, source.sourceCrs()
        self.names: list[str] = source.fields().names()
        self.used: list[str] = []
        self.has_points = QgsWkbTypes.flatType(QgsWkbTypes.singleType(source.wkbType())) == POINT
        self._source, self._rows, ids, vertices = source, [], [], []
        for feature in paced(source.getFeatures(QgsFeatureRequest(), SKIP_VALIDITY_CHECKS), run.journal):
            ids.append(feature.id())
            self._rows.append(tuple(map(plain_value, feature.attributes())))
            if self.has_points:
                vertices.append(feature.geometry().vertexAt(0))
        order = layer_order(np.array(ids, dtype=np.int64))
        self._rows = [self._rows[row] for row in order]
        self.points = np.full((len(ids), 3), np.nan)
        if vertices:
            self.points = np.array([(vertex.x(), vertex.y(), vertex.z()) for vertex in vertices])[order]

    def cells(self, field: str) -> list[object]:
        self._run.journal.progress(0.0)
        index = self._index(field)
        return [row[index] for row in self._rows]

    def companion(self, field: str) -> str | None:
        """The column in which the import marked the field's censored values."""
        index = companion_of(self._index(field), self.names)
        return None if index is None else self.names[index]

    def assays(self, field: str, rules: AssayRules) -> np.ndarray:
        """A column of assays. A value that the import marked as censored follows the rules again."""
        cells, journal = self.cells(field), self._run.journal
        if companion := self.companion(field):
            cells = join_censoring(cells, self.cells(companion), field, journal)
        return read_assays(cells, field, rules, journal)

    def find(self, parameter: str, role: str) -> str | None:
        """The column that the parameter names, or else the one with a usual name for the role."""
        typed = self._run.text(parameter)
        free = [name for name in self.names if name not in self.used]
        field = self.names[self._index(typed)] if typed else usual_column(role, free)
        if field:
            self.used.append(field)
        return field

    def require(self, parameter: str, role: str) -> str:
        field = self.find(parameter, role)
        if field is None:
            message = tr("No field of {name} has a usual name for {parameter}. Choose it among: {fields}.")
            raise InputError(
                message.format(name=self.name, parameter=parameter, fields=", ".join(self.names))
            )
        return field

    def numbers(self, field: str | None, missing_value: float | None = None) -> np.ndarray:
        """A column of measurements, all NaN if there is no such column."""
        if field is None:
            return np.full(len(self._rows), np.nan)
        rules = AssayRules(missing_value=missing_value, is_assay=False)
        return read_assays(self.cells(field), field, rules, self._run.journal)

    def _index(self, field: str) -> int:
        return field_index(self.name, self._source, field)
