"""The Model group: a variogram model from a file, from text, or fitted to the samples."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputString

from ...algorithms.errors import InputError
from ...algorithms.kriging.regression import Regression
from ...algorithms.kriging.stability import stabilized
from ...algorithms.validation.advice import LITTLE_EXPLAINED, advise_on_model
from ...algorithms.variography.automatic import automatic_model
from ...algorithms.variography.formats.model_file import Origin, model_from_json, model_to_json
from ...algorithms.variography.formats.model_text import format_model, parse_model
from ...algorithms.variography.model import Model
from ..run import Run
from ..translation import tr
from . import kinds
from .samples import Survey

MAX_FILE_BYTES = 10_000_000
RESIDUALS = "drift residuals"  # the transform that a model file records


def declare() -> list[kinds.Parameter]:
    return [
        kinds.model_file(
            "MODEL",
            tr("Variogram model file"),
            tr("A model saved by a Jazida tool. With no file and no text, a model is fitted to the samples."),
        ),
        kinds.text(
            "MODEL_TEXT",
            tr("Variogram model as text"),
            tr("For example: 0.1 nugget + 0.5 spherical(300, 120, azimuth=30) + 0.4 exponential(2000)"),
        ),
    ]


def declare_outputs(name: str = "OUTPUT_MODEL", by_default: bool = False) -> list[kinds.Declaration]:
    help = tr("The model that was used, to edit or to use again.")
    return [
        kinds.file_output(name, tr("Variogram model"), help, kinds.MODEL_FILES, by_default),
        QgsProcessingOutputString("OUTPUT_MODEL_TEXT", tr("Variogram model as text")),
    ]


def read(run: Run, survey: Survey, drift: Regression | None = None) -> Model:
    """The model to krige the survey with, or its residuals from a drift. It is checked, logged and saved."""
    origin = origin_of(survey, RESIDUALS if drift else "none")
    terms, values = (drift.terms, drift.residuals) if drift else (None, survey.values)
    model = read_given(run, origin) or automatic_model(survey.coordinates, survey.values, run.journal, terms)
    model = stabilized(model, survey.coordinates, values, run.journal)
    # Residuals without structure are no fault where the drift itself makes the map.
    if drift is None or drift.explained < LITTLE_EXPLAINED:
        advise_on_model(survey.name, survey.coordinates, model, run.journal)
    save(run, model, origin)
    return model


def is_given(run: Run) -> bool:
    return bool(run.file("MODEL") or run.text("MODEL_TEXT"))


def read_given(run: Run, origin: Origin) -> Model | None:
    """The user's model, if there is one. `origin` is what it is about to be used on."""
    content, text = read_source(run)
    if content is None:
        return parse_model(text) if text else None
    model, fitted_to = model_from_json(content)
    fitted_to.warn_if_different(origin, run.journal)
    return model


def read_source(run: Run) -> tuple[bytes | None, str | None]:
    """The content of MODEL and the text of MODEL_TEXT, of which at most one is given."""
    path, text = run.file("MODEL"), run.text("MODEL_TEXT")
    if path and text:
        raise InputError(tr("Both MODEL and MODEL_TEXT are given. Clear one of them."))
    if path is None:
        return None, text
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES), None
    except OSError as error:
        message = tr("The model file {path} could not be read ({reason}). Check MODEL.")
        raise InputError(message.format(path=path, reason=error.strerror)) from error


def origin_of(survey: Survey, transform: str = "none") -> Origin:
    return Origin(survey.name, transform, survey.frame.units, survey.samples.dimension)


def save(run: Run, model: Model, origin: Origin, name: str = "OUTPUT_MODEL") -> None:
    run.results["OUTPUT_MODEL_TEXT"] = format_model(model)
    run.journal.note(tr("Model of {field}: {model}").format(field=origin.field, model=format_model(model)))
    if run.wants(name):
        run.destinations.stage(name).write_text(model_to_json(model, origin), encoding="utf-8")
