"""Writes point layers and tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import compress, count, islice
from types import TracebackType
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsPoint,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from .. import compat
from ..parameters.point_rows import PointRows
from ..run import Run
from ..translation import tr
from .styles import PointStyle, Ramp

Columns = Mapping[str, np.ndarray]
Colouring = tuple[str, Ramp]  # the column that colours the points, and its ramp

BATCH = 5000
_STYLE_VALUES = 200  # kept from each large batch, besides its extremes, to choose the classes
_KINDS = {"f": float, "i": int, "u": int, "b": int}


class LayerWriter:
    """One vector output: the `inherited` fields, then a field for each column of `example`."""

    def __init__(
        self,
        run: Run,
        output: str,
        title: str,
        example: Columns,
        wkb_type: Any = compat.NO_GEOMETRY,
        crs: QgsCoordinateReferenceSystem | None = None,
        inherited: QgsFields | None = None,
        colouring: Colouring | None = None,
    ) -> None:
        self._run, self._output, self._title, self._colouring = run, output, title, colouring
        fields = QgsFields() if inherited is None else QgsFields(inherited)
        self._names = _free_names(run, output, example, fields.names())
        for name, column in example.items():
            fields.append(compat.make_field(self._names[name], _KINDS.get(column.dtype.kind, str)))
        self._layout = fields, wkb_type, crs or QgsCoordinateReferenceSystem()
        self._written, self._style_values = 0, [np.empty(0)]
        # A database is written only at the end, from a layer in memory.
        self._own_context = QgsProcessingContext()
        self._own_context.copyThreadSafeSettings(run.context)
        self._is_file = run.destinations.is_file(output)
        options = {"fileEncoding": "UTF-8", **getattr(run.parameters[output], "createOptions", {})}
        place = str(run.destinations.stage(output)) if self._is_file else "memory:"
        try:
            self._sink, self._uri = QgsProcessingUtils.createFeatureSink(
                place, self._own_context, *self._layout, options
            )
        except QgsProcessingException as error:
            raise OSError(str(error)) from error

    def __enter__(self) -> LayerWriter:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        flushed = self._sink.flushBuffer()
        self._sink = None  # closes the file
        if error is not None:
            return
        if not self._is_file:
            self._run.destinations.deliver(self._output, self._deliver)
        elif not flushed or not self._is_whole():
            raise OSError(tr("{output} is incomplete").format(output=self._output))
        style = None
        if self._colouring:
            style = PointStyle(
                self._names[self._colouring[0]], self._colouring[1], np.concatenate(self._style_values)
            )
        self._run.destinations.present(self._output, self._title, style)

    def write(self, features: Iterable[QgsFeature], columns: Columns) -> None:
        """Add the features, each with its row of the columns after its own attributes. NaN becomes NULL."""
        if self._colouring:
            values = np.sort(columns[self._colouring[0]].astype(float))
            values = values[~np.isnan(values)]
            self._style_values += [values[:: 1 + len(values) // _STYLE_VALUES], values[-1:]]
        rows = zip(features, zip(*(column.tolist() for column in columns.values())))
        while batch := list(islice(rows, BATCH)):
            self._run.journal.progress(0.0)
            for feature, row in batch:
                feature.setAttributes(
                    feature.attributes() + [None if value != value else value for value in row]
                )
            _add(self._sink, [feature for feature, _ in batch])
            self._written += len(batch)

    def _is_whole(self) -> bool:
        """Some formats write their last part on closing, and say nothing if that fails."""
        options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
        options.skipCrsValidation = True
        return (
            self._written == 0
            or QgsVectorLayer(self._uri, "", "ogr", options).featureCount() == self._written
        )

    def _deliver(self) -> str:
        run = self._run
        layer = self._own_context.takeResultLayer(self._uri)
        if run.destinations.uri(self._output).startswith("memory:"):
            layer.setName(self._title)
            return run.context.temporaryLayerStore().addMapLayer(layer).id()
        sink, uri = run.algorithm.parameterAsSink(run.parameters, self._output, run.context, *self._layout)
        _add(sink, list(layer.getFeatures()))
        if not sink.flushBuffer():
            raise OSError(sink.lastError())
        return uri


def write_rows(
    run: Run,
    output: str,
    title: str,
    rows: PointRows,
    columns: Columns,
    only: np.ndarray | None = None,
    colouring: Colouring | None = None,
) -> None:
    """A copy of a layer's rows (or `only` some, in rising order) with the columns added."""
    kept = np.ones(len(rows), dtype=bool) if only is None else np.isin(np.arange(len(rows)), only)
    features: Iterator[QgsFeature] = compress(rows.features(run.journal), kept)
    fields = rows.source.fields()
    if rows.has_multipart and (key := fields.lookupField("fid")) >= 0:
        # Parts of one multipoint share its key, which a GeoPackage would refuse.
        features = _renumbered(features, key)
    with LayerWriter(
        run, output, title, columns, rows.wkb_type, rows.source.sourceCrs(), fields, colouring
    ) as writer:
        writer.write(features, columns)


def write_table(run: Run, output: str, title: str, columns: Columns) -> None:
    with LayerWriter(run, output, title, columns) as writer:
        writer.write((QgsFeature() for _ in count()), columns)


def point_features(points: np.ndarray) -> Iterator[QgsFeature]:
    for point in points.tolist():
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry(QgsPoint(*point)))
        yield feature


def _renumbered(features: Iterable[QgsFeature], key: int) -> Iterator[QgsFeature]:
    for number, feature in enumerate(features, 1):
        feature.setAttribute(key, number)
        yield feature


def _add(sink: QgsFeatureSink, features: list[QgsFeature]) -> None:
    if not sink.addFeatures(features):
        raise OSError(sink.lastError())


def _free_names(run: Run, output: str, wanted: Iterable[str], existing: list[str]) -> dict[str, str]:
    """A field name for each wanted one that is not taken, in any case, and that the format can hold."""
    room = 10 if run.destinations.uri(output).lower().endswith((".shp", ".dbf")) else 255
    taken = {_cut(name, room).casefold() for name in existing}
    names = {}
    for name in wanted:
        suffixes = ("" if number == 1 else f"_{number}" for number in count(1))
        candidates = (_cut(name, room - len(suffix)) + suffix for suffix in suffixes)
        names[name] = next(candidate for candidate in candidates if candidate.casefold() not in taken)
        taken.add(names[name].casefold())
        if names[name] != name:
            message = tr(
                "In {output}, the field {name} is called {actual}, because its name is taken or too long."
            )
            run.journal.note(message.format(output=output, name=name, actual=names[name]))
    return names


def _cut(name: str, size: int) -> str:
    return name.encode()[:size].decode(errors="ignore")
