"""Opens and saves the workbench's model. A failure becomes its remark."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QIODevice, QSaveFile

from ...algorithms.modelling.choice import MAX_FILE_BYTES
from ...algorithms.runtime.errors import InputError
from ...algorithms.runtime.translation import tr
from ...algorithms.variography.formats.model_file import model_from_json, model_to_json
from .workbench import Workbench


def open_model(bench: Workbench, path: Path) -> None:
    if bench.variable is None:
        return
    try:
        with path.open("rb") as file:
            model, origin = model_from_json(file.read(MAX_FILE_BYTES))
    except (OSError, InputError) as error:
        bench.say(f"⚠ {path.name} was not opened. {error}")
        return
    bench.replace_model(model)
    doubts = [f"⚠ {tr(difference)}" for difference in origin.differences(bench.variable.origin)]
    bench.say("\n".join([*doubts, f"Opened {path}."]))


def save_model(bench: Workbench, path: Path) -> None:
    if not (bench.variable and bench.model):
        return
    file = QSaveFile(str(path))  # an earlier file stays whole if this one fails
    if file.open(QIODevice.OpenModeFlag.WriteOnly):
        file.write(model_to_json(bench.model, bench.variable.origin).encode("utf-8"))
        if file.commit():
            bench.say(f"Saved {path}.")
            return
    bench.say(f"⚠ {path} was not saved ({file.errorString()}). Choose another folder.")
