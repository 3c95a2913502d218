"""Opens and saves the workbench's model. A failure becomes its remark."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QIODevice, QSaveFile

from ...algorithms.errors import InputError
from ...algorithms.variography.formats.model_file import model_from_json, model_to_json
from ...processing_provider.parameters.model import MAX_FILE_BYTES
from ...processing_provider.translation import tr
from .workbench import Workbench


def open_model(bench: Workbench, path: Path) -> None:
    if bench.variable is None:
        return
    try:
        with path.open("rb") as file:
            model, origin = model_from_json(file.read(MAX_FILE_BYTES))
    except (OSError, InputError) as error:
        bench.say(tr("⚠ {name} was not opened. {reason}").format(name=path.name, reason=error))
        return
    bench.replace_model(model)
    doubts = [f"⚠ {difference}" for difference in origin.differences(bench.variable.origin)]
    bench.say("\n".join([*doubts, tr("Opened {path}.").format(path=path)]))


def save_model(bench: Workbench, path: Path) -> None:
    if not (bench.variable and bench.model):
        return
    file = QSaveFile(str(path))  # an earlier file stays whole if this one fails
    if file.open(QIODevice.OpenModeFlag.WriteOnly):
        file.write(model_to_json(bench.model, bench.variable.origin).encode("utf-8"))
        if file.commit():
            bench.say(tr("Saved {path}.").format(path=path))
            return
    message = tr("⚠ {path} was not saved ({reason}). Choose another folder.")
    bench.say(message.format(path=path, reason=file.errorString()))
