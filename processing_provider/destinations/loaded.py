"""Makes the project's layers let go of the outputs that a run replaces, and show the new ones.

Left open, a layer would keep its old values, lock the file on Windows, and write its old .aux.xml back on closing.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from qgis.core import QgsDataProvider, QgsMapLayer, QgsProcessingContext, QgsProject, QgsRasterLayer

from ...algorithms.runtime.errors import Cancelled, InputError
from ...algorithms.runtime.journal import Journal
from .main_thread import is_main_thread, send
from .places import Place, layer_file, layer_place, same_file

PATIENCE = 20.0  # seconds. A script that waits for the run in the main thread would otherwise wait for ever


class LoadedLayers:
    def __init__(self, places: Mapping[str, Place], context: QgsProcessingContext, journal: Journal) -> None:
        self._places, self._journal = places, journal
        self._stores = [QgsProject.instance(), *filter(None, [context.project()])]
        if is_main_thread():  # where a script's context keeps the files that its earlier runs read
            self._stores.append(context.temporaryLayerStore())
        self._closed: list[_Closed] = []

    def outputs(self) -> list[str]:
        """Those whose files some layer has open. This only reads, as Processing does to find an input."""
        files = [file for layer in self._layers() if (file := layer_file(layer))]
        return [
            name for name, place in self._places.items() if any(same_file(file, place.path) for file in files)
        ]

    def check(self) -> None:
        """Refuse now what could not be released after the work."""
        if outputs := self.outputs():
            self._ask(self._refuse_edits, outputs, PATIENCE)

    @contextmanager
    def released(self, styles: Mapping[str, Any]) -> Iterator[None]:
        """The layers open their files again afterwards, and take the outputs' styles if all went well."""
        if not (outputs := self.outputs()):
            yield
            return
        earned: Mapping[str, Any] = {}
        try:
            self._ask(self._close, outputs, 10 * PATIENCE)
            yield
            earned = styles
        finally:
            lost: list[str] = []
            # If QGIS is busy, or is waiting for this run to end, it will get to this later.
            if self._closed and (done := wait([send(partial(self._reopen, earned, lost))], PATIENCE).done):
                done.pop().result()
        for name in lost:
            self._journal.warn(
                f"The layer {name} is not in the new file, or its filter no longer fits. Remove the layer."
            )

    def _ask(self, errand: Callable[[], None], outputs: list[str], patience: float) -> None:
        outcome, deadline = send(errand), time.monotonic() + patience
        while not wait([outcome], 0.1).done:
            try:
                self._journal.progress(0.0)
            except Cancelled:
                if outcome.cancel():
                    raise
            if time.monotonic() > deadline and outcome.cancel():
                raise InputError(
                    f"{self._places[outputs[0]].path.name} is loaded, and QGIS is too busy to let go of it. Remove "
                    f"its layer, or give {outputs[0]} another file."
                )
        outcome.result()

    def _layers(self) -> list[QgsMapLayer]:
        return list(
            {key: layer for store in self._stores for key, layer in store.mapLayers().items()}.values()
        )

    def _replaced(self) -> Iterator[tuple[QgsMapLayer, str]]:
        """Each layer of an output, with the output's name."""
        for layer in self._layers():
            file = layer_file(layer)
            for name, place in self._places.items():
                if file and same_file(file, place.path) and place.overlaps(layer_place(layer) or place):
                    yield layer, name
                    break

    def _refuse_edits(self) -> None:
        for layer, output in self._replaced():
            if layer.isEditable():
                raise InputError(
                    f"{output} would replace the layer {layer.name()}, which is being edited. Stop editing it, or "
                    "choose another file."
                )

    def _close(self) -> None:
        self._refuse_edits()
        for layer, output in list(self._replaced()):
            self._closed.append(_Closed(layer, output))

    def _reopen(self, styles: Mapping[str, Any], lost: list[str]) -> None:
        layers = {layer.id(): layer for layer in self._layers()}
        for closed in self._closed:
            if layer := layers.get(closed.id):  # unless the user has just removed it
                closed.reopen(layer)
                if not layer.isValid():
                    lost.append(layer.name())
                elif style := styles.get(closed.output):
                    style.postProcessLayer(layer, None, None)


def close_layer(layer: QgsMapLayer) -> None:
    if layer.isValid():
        layer.dataProvider().reloadData()  # or its idle connections would outlive it
    _set_source(layer, "")


class _Closed:
    """Closes a layer, and keeps the user's settings that QGIS forgets with a data source."""

    def __init__(self, layer: QgsMapLayer, output: str) -> None:
        self.id, self.output, self._source = layer.id(), output, layer.source()
        self._crs, self._file_crs, self._gaps = layer.crs(), None, []
        if layer.isValid():
            provider = layer.dataProvider()
            self._file_crs = provider.crs()
            if isinstance(layer, QgsRasterLayer):
                self._gaps = [provider.userNoDataValues(n + 1) for n in range(layer.bandCount())]
        close_layer(layer)

    def reopen(self, layer: QgsMapLayer) -> None:
        _set_source(layer, self._source)
        if layer.isValid():
            provider = layer.dataProvider()
            if self._file_crs is not None and provider.crs() == self._file_crs:
                layer.setCrs(self._crs)
            for number, gaps in enumerate(self._gaps, 1):
                if gaps and number <= layer.bandCount():
                    provider.setUserNoDataValue(number, gaps)
        layer.triggerRepaint()


def _set_source(layer: QgsMapLayer, source: str) -> None:
    layer.setDataSource(source, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
