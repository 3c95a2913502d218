"""Where a run's outputs go. Nothing reaches its destination until the whole run has succeeded.

Files are written in a hidden folder beside their destination and renamed at the end, so a cancelled or
failed run leaves no partial file, and an earlier output stays whole.
"""

from __future__ import annotations

import shutil
import tempfile
import uuid
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
)

from ...algorithms.errors import InputError
from ..compat import set_stacking
from ..translation import tr
from .files import check_room, replace_file, replace_table
from .places import Place, destination_place, layer_place, with_extension


class Destinations:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self._context = context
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
        self._places = {
            name: place
            for name, destination in self._asked.items()
            if (place := destination_place(destination))
        }
        self._staged: dict[str, Path] = {}
        self._deliveries: dict[str, Callable[[], str]] = {}
        self._check_files()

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
            raise InputError(tr("{name} must be a file. Give it a path.").format(name=name))
        if name not in self._staged:
            final = self._places[name].path
            # Not mkdtemp: on Windows its files would stay unreadable to colleagues after they are moved.
            folder = final.with_name(f".jazida-{uuid.uuid4().hex[:12]}")
            folder.mkdir()
            self._staged[name] = folder / final.name
        return self._staged[name]

    def deliver(self, name: str, delivery: Callable[[], str]) -> None:
        """For a layer that is no file: `delivery` runs at the end, and returns the layer's id or URI."""
        self._deliveries[name] = delivery

    def layer_name(self, title: str) -> str:
        return f"{title} - {self._method}" if self._method else title

    def present(
        self, name: str, title: str, post_processor: QgsProcessingLayerPostProcessorInterface | None = None
    ) -> None:
        """Name a layer for the Layers panel, and choose what styles it once it is loaded."""
        if details := self._details[name]:
            if details.name in ("", self._labels[name]):  # a name given in a model stays
                details.name = self.layer_name(title)
            if post_processor:
                details.setPostProcessor(post_processor)

    def protect(self, name: str, layer: QgsMapLayer | None) -> None:
        """Refuse to write over the file or table that an input comes from."""
        self._protect(name, None if layer is None else layer_place(layer))

    def protect_file(self, name: str, path: Path) -> None:
        self._protect(name, Place(path.resolve()))

    def _protect(self, name: str, source: Place | None) -> None:
        for output, place in self._places.items():
            if source and place.overlaps(source):
                message = tr("{output} would replace the data of {name}. Choose another file or table.")
                raise InputError(message.format(output=output, name=name))

    def commit(self) -> dict[str, str]:
        """Put every output in its place, and return where each one is."""
        for staged in self._staged.values():
            check_room(staged.parent)
        results = {name: delivery() for name, delivery in self._deliveries.items()}
        # Tables need room and can still fail, so they go before the files, which are only renamed.
        for name in sorted(self._staged, key=lambda name: not self._places[name].table):
            place = self._places[name]
            if place.table:
                replace_table(self._staged[name], place.path, place.table)
                results[name] = f"{place.path}|layername={place.table}"
            else:
                replace_file(self._staged[name], place.path)
                results[name] = self._asked[name]
        for name, result in results.items():
            if details := self._details[name]:
                set_stacking(details, self._stack.index(name))
                self._context.addLayerToLoadOnCompletion(result, details)
        return results

    def discard(self) -> None:
        for staged in self._staged.values():
            shutil.rmtree(staged.parent, ignore_errors=True)

    def _check_files(self) -> None:
        """Find out now, rather than after the work, that an output cannot be written."""
        for (first, one), (second, other) in combinations(self._places.items(), 2):
            if one.overlaps(other):
                message = tr("{first} and {second} are the same file or table. Give each its own.")
                raise InputError(message.format(first=first, second=second))
        for name, place in self._places.items():
            path = place.path
            if path.exists() and not path.is_file():
                raise InputError(tr("{name} is not a file. Give it a file's path.").format(name=name))
            path.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path.parent).close()
