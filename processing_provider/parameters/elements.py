"""The Elements group: one or many assay fields, each on its own, with what is censored in them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...algorithms.data.assays import BelowDetection, apply_rules
from ...algorithms.data.lab_cells import Flag
from ...algorithms.errors import InputError
from ...algorithms.gathering import merge_repeats
from ...algorithms.journal import Silent
from ..inputs.point_rows import PointRows
from ..run import Run
from ..translation import tr
from . import kinds, samples
from .samples import Survey

Result = TypeVar("Result")


@dataclass(frozen=True)
class Element:
    """One field at the survey's samples that are `known`. `limits` is NaN unless a value is below detection."""

    name: str
    known: np.ndarray
    coordinates: np.ndarray
    values: np.ndarray
    limits: np.ndarray
    censored_share: float  # of the analysed rows, below or above a limit


def declare(help: str) -> list[kinds.Parameter]:
    single = kinds.field(
        "FIELD", tr("One more field"), tr("For scripts and models that pass a single field.")
    )
    return samples.declare(kinds.fields("FIELDS", tr("Fields"), help), *kinds.advanced(single))


def numeric_fields(run: Run) -> list[str]:
    """INPUT's fields of numbers, less those that number the rows or that the run has another use for."""
    source, taken = run.source("INPUT"), (run.text("Z_FIELD"), run.text("WEIGHT_FIELD"))
    names = [] if source is None else [field.name() for field in source.fields() if field.isNumeric()]
    return [name for name in names if name not in taken and name.lower() not in samples.ROW_NUMBERS]


def read(
    run: Run, labels: Sequence[str | None] = (), otherwise: Sequence[str] = ()
) -> tuple[Survey, dict[str, Element]]:
    """`otherwise` names the fields to read if none is chosen."""
    names = list(dict.fromkeys(filter(None, [*run.fields("FIELDS"), run.text("FIELD")]))) or list(otherwise)
    if not names:
        raise InputError(tr("FIELDS is blank. Choose one field or more."))
    with run.journal.gathering(names):
        rows = samples.read_input(run, [*names, *labels])
    with run.journal.stage(0.0, 0.05):
        columns = for_each(run, names, lambda name: _read_column(run, rows, name))
    survey = samples.locate(run, rows, {name: column[0] for name, column in columns.items()})
    elements = {}
    for values, (name, (column, limits, share)) in zip(survey.samples.values.T, columns.items()):
        known = np.isfinite(values)
        # Rows at one place are below detection only if all of them are.
        detected = survey.samples.merged(np.isfinite(column) & np.isnan(limits), "any")
        limits = np.where(detected, np.nan, survey.samples.merged(limits, "max"))
        elements[name] = Element(name, known, survey.coordinates[known], values[known], limits[known], share)
    return survey, elements


def for_each(run: Run, names: Iterable[str], work: Callable[[str], Result]) -> dict[str, Result]:
    """The work's result for each field. One that is refused draws a warning, unless all are."""
    names, results, refusals = list(names), {}, {}
    with run.journal.gathering(names):
        for number, name in enumerate(names):
            with run.journal.stage(number / len(names), (number + 1) / len(names)):
                run.journal.progress(0.0)
                try:
                    results[name] = work(name)
                except InputError as error:
                    refusals[name] = str(error)
        if not results:
            raise InputError(" ".join(merge_repeats(refusals.values(), names)))
        for name, reason in refusals.items():
            run.journal.warn(tr("{field} was left out. {reason}").format(field=name, reason=reason))
    return results


def _read_column(run: Run, rows: PointRows, name: str) -> tuple[np.ndarray, np.ndarray, float]:
    """Each row's value and limit, and the share that is censored."""
    cells, rules = samples.read_cells(run, rows, name), samples.read_rules(run)
    values = apply_rules(cells, name, rules, run.journal)
    # Whichever rule makes a value censored, it then follows BELOW_DETECTION, and no other value does.
    whole, half = (
        apply_rules(cells, name, replace(rules, below_detection=rule), Silent(run.journal))
        for rule in (BelowDetection.LIMIT, BelowDetection.HALF_LIMIT)
    )
    below, analysed = half < whole, np.isfinite(whole).sum()
    share = (below | (cells.flags == Flag.ABOVE)).sum() / analysed if analysed else np.nan
    return values, np.where(below & np.isfinite(values), whole, np.nan), float(share)
