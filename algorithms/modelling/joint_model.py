"""The model of several variables: the user's, from a file or from text, or else a fitted one."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum

import numpy as np

from ..runtime.journal import Journal
from ..samples.survey import Survey
from ..variography.coregionalization import Coregionalization
from ..variography.formats import coregionalization_file as file, model_file
from ..variography.formats.coregionalization_text import (
    format_coregionalization,
    has_matrices,
    parse_coregionalization,
)
from ..variography.formats.model_text import parse_model
from ..variography.model import Model
from ..variography.multivariate.automatic_coregionalization import (
    LOOSENING,
    automatic_coregionalization,
    detrended,
    intrinsic_coregionalization,
    own_model,
)
from .choice import RESIDUALS, Chosen, GivenModel, advise_on_model, origin_of
from .less_errors import less_errors, precise_enough, with_primary
from .stability import stabilized
from .variables import Variables

# Variables are copies of one another when the least eigenvalue of their correlations is below this.
COPIES = 1e-6


class ModelType(IntEnum):
    LINEAR = 0
    INTRINSIC = 1


def choose_coregionalization(
    user: GivenModel, kind: ModelType, survey: Survey, variables: Variables, journal: Journal
) -> Chosen[Coregionalization]:
    """The model of the variables, in their order. It is checked and logged."""
    coordinates, values, drift, names = (
        variables.coordinates,
        variables.values,
        variables.drift,
        list(variables.names),
    )
    origin = origin_of(survey, "none" if drift is None else RESIDUALS)
    model, errors = _read_given(user, names, origin, journal), None if user else variables.errors
    if errors is not None:
        values = values.copy()
        values[~precise_enough(values[:, 0], errors), 0] = np.nan
    if model is None and kind is ModelType.INTRINSIC:
        model = own_model(coordinates, values[:, 0], names[0], journal, drift)
    if model is None:
        model = automatic_coregionalization(coordinates, values, journal, drift, names)
    elif isinstance(model, Model):
        shape = _stabilized(model, variables, 0, journal)
        model = intrinsic_coregionalization(coordinates, values, shape, journal, drift, names)
    else:
        model = _solvable(model, variables, journal)
    if errors is not None:
        known, residuals = np.isfinite(values[:, 0]), detrended(values[:, :1], drift)[0][:, 0]
        direct = less_errors(model.direct(0), coordinates[known], residuals[known], errors[known], journal)
        model = _solvable(with_primary(model, direct), variables, journal)
    # A drift or a collocated variable makes the map, with or without structure.
    if drift is None and not variables.collocated:
        advise_on_model(names[0], coordinates, model.direct(0), journal)
    text = format_coregionalization(model, names)
    journal.note(f"Model of {text}")
    return Chosen(model, text, file.coregionalization_to_json(model, names, replace(origin, field=None)))


def _read_given(
    user: GivenModel, names: list[str], origin: model_file.Origin, journal: Journal
) -> Coregionalization | Model | None:
    content, text = user.content(), user.text
    if content is not None:
        kind, body, fitted_to = model_file.read_document(content, [file.KIND, model_file.KIND])
        fitted_to.warn_if_different(origin, journal)
        if kind == model_file.KIND:
            return model_file.read_model(body)
        return file.matched(*file.read_coregionalization(body), names)
    if not text:
        return None
    return file.matched(*parse_coregionalization(text), names) if has_matrices(text) else parse_model(text)


def _solvable(given: Coregionalization, variables: Variables, journal: Journal) -> Coregionalization:
    """A valid model can still make a singular system: if it is too smooth, or its variables are copies."""
    if np.linalg.eigvalsh(given.correlations)[0] < COPIES:
        journal.note(
            "In this model some variables are perfectly correlated, so its cross sills were lowered by "
            f"{LOOSENING:.1%} to give the kriging system a solution."
        )
        given = given.loosened(LOOSENING)
    sills = given.sills.copy()
    for k in range(given.variable_count):
        sills[0, k, k] = _stabilized(given.direct(k), variables, k, journal).nugget
    return Coregionalization(given.structures, sills)


def _stabilized(direct: Model, variables: Variables, number: int, journal: Journal) -> Model:
    residuals = detrended(variables.values[:, [number]], variables.drift)[0][:, 0]
    known = np.isfinite(residuals)
    errors = None if number or variables.errors is None else variables.errors[known]
    return stabilized(direct, variables.coordinates[known], residuals[known], journal, errors)
