"""Where a run's outputs go. Nothing reaches its destination until the whole run has succeeded.

Files are written in a hidden folder beside their destination and renamed at the end, so a cancelled or
failed run leaves no partial file, and an earlier output stays whole.
"""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
)

from ...algorithms.errors import InputError
from ..translation import tr

# "memory:", "ogr:", "postgres:" and their kind; a Windows drive has only one letter.
_PROVIDER_PREFIX = re.compile(r"[a-z]{2,}:")
# Statistics, overviews and indexes of the file being replaced, which would be wrong for the new one.
_STALE_SUFFIXES = (".aux.xml", ".ovr", "-wal", "-shm")
_STALE_SHAPEFILE_PARTS = (".qix", ".sbn", ".sbx", ".prj", ".qpj")


class Destinations:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self._context = context
        # Resolving a destination also queues its layer for loading, so that goes to a context of our own.
        self._queue = QgsProcessingContext()
        self._queue.copyThreadSafeSettings(context)
        self._asked: dict[str, str] = {}
        for definition in algorithm.destinationParameterDefinitions():
            is_file = definition.type() == "fileDestination"
            resolve = algorithm.parameterAsFileOutput if is_file else algorithm.parameterAsOutputLayer
            if destination := resolve(parameters, definition.name(), self._queue):
                self._asked[definition.name()] = destination
        self._files = {
            name: Path(destination).resolve()
            for name, destination in self._asked.items()
            if not _PROVIDER_PREFIX.match(destination)
        }
        self._staged: dict[str, Path] = {}
        self._deliveries: dict[str, Callable[[], str]] = {}
        self._details = {name: self._load_details(destination) for name, destination in self._asked.items()}
        self._check_files()

    def __contains__(self, name: str) -> bool:
        return name in self._asked

    def is_file(self, name: str) -> bool:
        return name in self._files

    def uri(self, name: str) -> str:
        return self._asked[name]

    def stage(self, name: str) -> Path:
        """The path at which to write an output. Files written beside it travel with it."""
        if name not in self._files:
            raise InputError(tr("{name} must be a file. Give it a path.").format(name=name))
        final = self._files[name]
        self._staged[name] = Path(tempfile.mkdtemp(prefix=".jazida-", dir=final.parent)) / final.name
        return self._staged[name]

    def deliver(self, name: str, delivery: Callable[[], str]) -> None:
        """For a layer that is no file: `delivery` runs at the end, and returns the layer's id or URI."""
        self._deliveries[name] = delivery

    def present(
        self, name: str, title: str, post_processor: QgsProcessingLayerPostProcessorInterface | None = None
    ) -> None:
        """Name a layer for the Layers panel, and choose what styles it once it is loaded."""
        if details := self._details[name]:
            if details.name in ("", details.outputName) or not details.forceName:
                details.name = title
            if post_processor:
                details.setPostProcessor(post_processor)

    def protect(self, name: str, layer: QgsMapLayer | None) -> None:
        """Refuse to write over the file that an input comes from."""
        for output, path in self._files.items():
            if layer is not None and path == Path(layer.source().split("|")[0]).resolve():
                message = tr("{output} would replace the file that {name} comes from. Choose another file.")
                raise InputError(message.format(output=output, name=name))

    def commit(self) -> dict[str, str]:
        """Put every output in its place, and return where each one is."""
        results = {name: delivery() for name, delivery in self._deliveries.items()}
        for name, staged in self._staged.items():
            _replace(staged, self._files[name])
            results[name] = self._asked[name]
        for name, result in results.items():
            if details := self._details[name]:
                self._context.addLayerToLoadOnCompletion(result, details)
        return results

    def discard(self) -> None:
        for staged in self._staged.values():
            shutil.rmtree(staged.parent, ignore_errors=True)

    def _load_details(self, destination: str) -> QgsProcessingContext.LayerDetails | None:
        return self._queue.layersToLoadOnCompletion().get(destination)

    def _check_files(self) -> None:
        """Find out now, rather than after the work, that an output cannot be written."""
        owners: dict[Path, str] = {}
        for name, path in self._files.items():
            if owners.setdefault(path, name) != name:
                message = tr("{first} and {second} are the same file. Give each its own.")
                raise InputError(message.format(first=owners[path], second=name))
            if path.exists() and not path.is_file():
                raise InputError(tr("{name} is not a file. Give it a file's path.").format(name=name))
            path.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path.parent).close()


def _replace(staged: Path, final: Path) -> None:
    fresh = sorted(
        staged.parent.iterdir(), key=lambda file: file != staged
    )  # a locked main file stops us first
    stale = [final.with_name(final.name + suffix) for suffix in _STALE_SUFFIXES]
    if final.suffix.lower() == ".shp":
        stale += [final.with_suffix(part) for part in _STALE_SHAPEFILE_PARTS]
    for file in fresh:
        file.replace(final.with_name(file.name))
    for file in set(stale) - {final.with_name(file.name) for file in fresh}:
        file.unlink(missing_ok=True)
