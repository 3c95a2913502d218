"""The Model group for several variables: a coregionalization from a file, from text, or fitted."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....algorithms.kriging.stability import stabilized
from ....algorithms.validation.advice import advise_on_model
from ....algorithms.variography.coregionalization import Coregionalization
from ....algorithms.variography.formats import coregionalization_file as file, model_file
from ....algorithms.variography.formats.coregionalization_text import (
    EXAMPLE,
    format_coregionalization,
    has_matrices,
    parse_coregionalization,
)
from ....algorithms.variography.formats.model_text import parse_model
from ....algorithms.variography.model import Model
from ....algorithms.variography.multivariate.automatic_coregionalization import (
    LOOSENING,
    automatic_coregionalization,
    detrended,
    intrinsic_coregionalization,
    own_model,
)
from ...run import Run
from ...translation import tr
from .. import kinds, model
from .secondaries import Table

INTRINSIC = 1
# Variables are copies of one another when the least eigenvalue of their correlations is below this.
COPIES = 1e-6


def declare() -> list[kinds.Parameter]:
    file_parameter, text_parameter = model.declare()
    text_help = tr("A matrix for each sill, as in '{example}'. One variable's model gives its shape to all.")
    return [
        file_parameter,
        kinds.described(text_parameter, text_help.format(example=EXAMPLE)),
        *kinds.advanced(
            kinds.choice(
                "MODEL_TYPE",
                tr("Model to fit"),
                tr("The linear model lets correlations change with distance. The intrinsic one is simpler."),
                [tr("Linear model of coregionalization"), tr("Intrinsic model: one shape for all")],
            )
        ),
    ]


def read(run: Run, table: Table, output: str = "OUTPUT_MODEL") -> Coregionalization:
    """The model of the table's variables, in its order. It is checked, logged and saved."""
    journal, names = run.journal, table.names
    coordinates, values, drift = table.variables.coordinates, table.variables.values, table.variables.drift
    origin = model.origin_of(table.survey, "none" if drift is None else model.RESIDUALS)
    chosen = _read_given(run, names, origin)
    if chosen is None and run.choice("MODEL_TYPE") == INTRINSIC:
        chosen = own_model(coordinates, values[:, 0], names[0], journal, drift)
    if chosen is None:
        chosen = automatic_coregionalization(coordinates, values, journal, drift, names)
    elif isinstance(chosen, Model):
        shape = _stabilized(run, table, chosen, 0)
        chosen = intrinsic_coregionalization(coordinates, values, shape, journal, drift, names)
    else:
        chosen = _solvable(run, table, chosen)
    if (
        drift is None and not table.variables.collocated
    ):  # otherwise these make the map, with or without structure
        advise_on_model(names[0], coordinates, chosen.direct(0), journal)
    run.results["OUTPUT_MODEL_TEXT"] = format_coregionalization(chosen, names)
    journal.note(tr("Model of {model}").format(model=run.results["OUTPUT_MODEL_TEXT"]))
    if run.wants(output):
        content = file.coregionalization_to_json(chosen, names, replace(origin, field=None))
        run.destinations.stage(output).write_text(content, encoding="utf-8")
    return chosen


def _read_given(run: Run, names: list[str], origin: model_file.Origin) -> Coregionalization | Model | None:
    content, text = model.read_source(run)
    if content is not None:
        kind, body, fitted_to = model_file.read_document(content, [file.KIND, model_file.KIND])
        fitted_to.warn_if_different(origin, run.journal)
        if kind == model_file.KIND:
            return model_file.read_model(body)
        return file.matched(*file.read_coregionalization(body), names)
    if text is None:
        return None
    return file.matched(*parse_coregionalization(text), names) if has_matrices(text) else parse_model(text)


def _solvable(run: Run, table: Table, given: Coregionalization) -> Coregionalization:
    """A valid model can still make a singular system: if it is too smooth, or its variables are copies."""
    if np.linalg.eigvalsh(given.correlations)[0] < COPIES:
        message = tr(
            "In this model some variables are perfectly correlated, so its cross sills were lowered by {share:.1%} "
            "to give the kriging system a solution."
        )
        run.journal.note(message.format(share=LOOSENING))
        given = given.loosened(LOOSENING)
    sills = given.sills.copy()
    for k in range(given.variable_count):
        sills[0, k, k] = _stabilized(run, table, given.direct(k), k).nugget
    return Coregionalization(given.structures, sills)


def _stabilized(run: Run, table: Table, direct: Model, variable: int) -> Model:
    residuals = detrended(table.variables.values[:, [variable]], table.variables.drift)[0][:, 0]
    known = np.isfinite(residuals)
    return stabilized(direct, table.variables.coordinates[known], residuals[known], run.journal)
