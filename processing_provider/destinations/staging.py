"""Where a run's outputs go. Nothing reaches its destination until the whole run has succeeded.

Files are written in a hidden folder beside their destination and renamed at the end, so a cancelled or
failed run leaves no partial file, and an earlier output stays whole.
"""

from __future__ import annotations

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
)

from ...algorithms.runtime.errors import InputError
from ...algorithms.runtime.journal import Journal
from ..compat import set_stacking
from .files import Replacement, check_room, hidden_folder
from .guards import check_apart, check_spared, check_writable, refuse_strangers
from .loaded import LoadedLayers, close_layer
from .places import Place, destination_place, is_package, layer_file, layer_place, same_file, with_extension
from .sidecars import may_write_style, own_files, style_of


class Destinations:
    # The staged files that a ready-made model has its steps write, each with the style that its step chose.
    _lent: ClassVar[dict[Path, tuple[str, str, QgsProcessingLayerPostProcessorInterface | None] | None]] = {}

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        journal: Journal,
    ) -> None:
        self._parameters, self._context, self._journal = parameters, context, journal
        # The tools that krige or simulate are rival methods, whose layers end up side by side.
        self._method = algorithm.displayName() if algorithm.parameterDefinition("SECTORS") else None
        self._labels = {
            each.name(): each.description() for each in algorithm.destinationParameterDefinitions()
        }
        # From the bottom up: the main map must not load under its variance, nor points under a map.
        outputs = reversed(algorithm.destinationParameterDefinitions())
        self._stack = [each.name() for each in sorted(outputs, key=lambda each: each.type() == "sink")]
        # Resolving a destination also queues its layer for loading, so that goes to a context of our own.
        self._queue = QgsProcessingContext()
        self._queue.copyThreadSafeSettings(context)
        self._asked: dict[str, str] = {}
        self._details: dict[str, QgsProcessingContext.LayerDetails | None] = {}
        for definition in algorithm.destinationParameterDefinitions():
            is_file = definition.type() == "fileDestination"
            resolve = algorithm.parameterAsFileOutput if is_file else algorithm.parameterAsOutputLayer
            if destination := resolve(parameters, definition.name(), self._queue):
                self._asked[definition.name()] = with_extension(destination, definition)
                self._details[definition.name()] = self._queue.layersToLoadOnCompletion().get(destination)
        self._on_disk = {
            name: place
            for name, destination in self._asked.items()
            if (place := destination_place(destination))
        }
        # A table of any other database is left to QGIS to write.
        self._places = {
            name: place for name, place in self._on_disk.items() if not place.table or is_package(place.path)
        }
        self._staged: dict[str, Path] = {}
        self._deliveries: dict[str, Callable[[], str]] = {}
        self._styles: dict[str, QgsProcessingLayerPostProcessorInterface] = {}
        self._loaded = LoadedLayers(self._on_disk, context, self._journal)
        check_apart(self._on_disk)
        for definition in algorithm.parameterDefinitions():
            name = definition.name()
            if definition.type() == "file" and (path := algorithm.parameterAsFile(parameters, name, context)):
                self.protect_file(name, Path(path))

    def __contains__(self, name: str) -> bool:
        return name in self._asked

    def is_file(self, name: str) -> bool:
        return name in self._places

    def uri(self, name: str) -> str:
        return self._asked[name]

    def suffix(self, name: str) -> str:
        """The file's extension in lower case, which tells its format; empty for what is no file."""
        return self._places[name].path.suffix.lower() if name in self._places else ""

    def folder(self, name: str) -> Path | None:
        return self._places[name].path.parent if name in self._places else None

    def stage(self, name: str) -> Path:
        """The path at which to write an output. Files written beside it travel with it."""
        if name not in self._places:
            raise InputError(f"{name} must be a file. Give it a path.")
        if name not in self._staged:
            final = self._places[name].path
            self._staged[name] = hidden_folder(final) / final.name
        return self._staged[name]

    def lend(self, name: str) -> Any:
        """The destination to give a model's step, so that its file waits until all the steps have succeeded."""
        if name not in self._places:
            return self._parameters[name]
        self._lent[self.stage(name)] = None
        staged = QgsProcessingOutputLayerDefinition(str(self.stage(name)))
        staged.createOptions = getattr(self._parameters[name], "createOptions", {})
        return staged

    def deliver(self, name: str, delivery: Callable[[], str]) -> None:
        """For a layer that is no file: `delivery` runs at the end, and returns the layer's id or URI."""
        self._deliveries[name] = delivery

    def layer_name(self, title: str) -> str:
        return f"{title} - {self._method}" if self._method else title

    def present(
        self, name: str, title: str, post_processor: QgsProcessingLayerPostProcessorInterface | None = None
    ) -> None:
        """Name a layer for the Layers panel, and choose what styles it once it is loaded."""
        if post_processor:
            post_processor.title = self.layer_name(title)
        if name in self._places and self._places[name].path in self._lent:
            self._lent[self._places[name].path] = self._labels[name], self.layer_name(title), post_processor
        elif post_processor:
            self._styles[name] = post_processor
        details = self._details[name]
        if details and details.name in ("", self._labels[name]):  # a name given in a model stays
            details.name = self.layer_name(title)

    def protect(self, name: str, layer: QgsMapLayer | None) -> None:
        """Refuse to write over the file or table that an input comes from."""
        if layer is not None and (source := layer_place(layer)):
            check_spared(name, source, self._on_disk)

    def protect_file(self, name: str, path: Path) -> None:
        check_spared(name, Place(path.resolve()), self._on_disk)

    def check(self) -> None:
        """Find out now, rather than after the work, that an output cannot be written."""
        check_writable(self._places, self._loaded.outputs())
        self._loaded.check()

    def commit(self) -> dict[str, str]:
        """Put every output in its place, or else none, and return where each one is."""
        self._take_back_lent()
        written = [name for name, staged in self._staged.items() if staged.exists()]
        for name in written:
            check_room(self._staged[name].parent)
        results = {}
        # From the easiest to undo to the hardest: files, tables of GeoPackages, and other databases.
        written.sort(key=lambda name: bool(self._places[name].table))
        with self._loaded.released(self._styles), Replacement() as replacement:
            for name in written:
                place = self._places[name]
                if place.table:
                    is_last = name == written[-1] and not self._deliveries
                    replacement.put_table(self._staged[name], place.path, place.table, is_last)
                    results[name] = f"{place.path}|layername={place.table}"
                else:
                    self._put_file(name, replacement)
                    results[name] = self._asked[name]
            results.update({name: delivery() for name, delivery in self._deliveries.items()})
        for name, result in results.items():
            if details := self._details[name]:
                if name in self._styles:
                    details.setPostProcessor(self._styles[name])
                set_stacking(details, self._stack.index(name))
                self._context.addLayerToLoadOnCompletion(result, details)
        return results

    def discard(self) -> None:
        self._take_back_lent()
        for staged in self._staged.values():
            shutil.rmtree(staged.parent, ignore_errors=True)

    def _put_file(self, name: str, replacement: Replacement) -> None:
        staged, final = self._staged[name], self._places[name].path
        fresh, own = sorted(staged.parent.iterdir()), own_files(final)
        if style_of(staged) in fresh and staged != style_of(staged):
            if may_write_style(final):
                own.append(style_of(final))
            else:
                fresh.remove(style_of(staged))
                self._tell_of_style(name, style_of(final))
        refuse_strangers(name, [final.with_name(file.name) for file in fresh], own)
        replacement.remove(own)
        for file in fresh:
            replacement.move(file, final.with_name(file.name))

    def _tell_of_style(self, name: str, style: Path) -> None:
        self._journal.warn(
            f"{style.name} is not Jazida's style for {name}, and was left as it is. The result is styled as it "
            "loads, but opened later it will take that file's colours and legend, or none. To avoid that, give "
            f"{name} another name."
        )

    def _take_back_lent(self) -> None:
        """Keep the name and style that each step chose, and close the layers through which others read its file."""
        store = self._context.temporaryLayerStore()
        for name, staged in self._staged.items():
            if staged in self._lent:
                label, title, style = self._lent.pop(staged) or ("", "", None)
                if style:
                    self._styles[name] = style
                if title and (details := self._details[name]) and details.name in ("", label):
                    details.name = title
                for layer in store.mapLayers().values():
                    if (file := layer_file(layer)) and same_file(file, staged):
                        close_layer(layer)
                        store.removeMapLayer(layer)
